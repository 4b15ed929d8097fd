interface Kind {
  severity?: "error" | "warning";
  /** Ends the test. The step has never worked, so the profile is the likelier cause, and no later case would do better. */
  isFatal?: boolean;
  /** A card that an earlier case locked would cause the same error. */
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

/** The browser is back at the merchant, and the cardholder had more to do. */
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
