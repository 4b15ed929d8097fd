interface Kind {
  severity?: "error" | "warning";
  /** It never worked in this round, so the profile or the set-up is the likelier cause, and no later case would do better. */
  isFatal?: boolean;
  /** A card that an earlier case locked would do the same. */
  mayBeTheCard?: boolean;
}

/** What kept the cardholder from doing what a case asks. */
export class CardholderError extends Error {
  constructor(
    message: string,
    readonly kind: Kind = {},
  ) {
    super(message);
  }
}

/** The browser is back at TermUrl, and the cardholder had more to do. */
export class ReturnedEarly extends Error {}

/** What the cardholder waited for did not come. `place` is its key in the profile. */
export class PageTimeout extends Error {
  constructor(
    message: string,
    readonly place: string,
  ) {
    super(message);
  }
}
