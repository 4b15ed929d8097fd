import type { Version } from "../../../protocol/v1/fields.js";
import type { Case } from "../../../verdict/case.js";

export const DEFAULT_CARDS = {
  enrolled: "4005551122334450",
  digits13: "4005551122331",
  digits19: "4005551122334450004",
  unenrolled: "4005551122334468",
  attempt: "4005551122334476",
  activation: "4005551122334484",
};
export type CardRole = keyof typeof DEFAULT_CARDS;

/** What an ACS may lack. Each completes "The ACS does not …". */
export const FEATURES = {
  digits13: "take 13-digit cards",
  digits19: "take 19-digit cards",
  attempts: "answer attempts",
  activation: "offer activation during shopping",
  mobile: "support mobile devices",
  simulatorKeys: "hold the simulator's CAVV keys",
};
export type Feature = keyof typeof FEATURES;

export const REGIONS = ["US", "Canada", "Europe", "LAC", "AP", "CEMEA"] as const;
export type Region = (typeof REGIONS)[number];

export const ACTIONS = {
  "right-password": "enters the right password",
  "wrong-password": "enters a wrong password",
  "wrong-passwords": "enters wrong passwords until the ACS gives up",
  "empty-password": "submits an empty password",
  "guess-and-reload": "enters wrong passwords, and posts the PAReq again after each",
  cancel: "cancels, and confirms if asked",
  "prove-identity": "proves their identity",
  "fail-identity": "fails the identity check until the ACS gives up",
  "choose-password": "picks a password",
  decline: "declines to enrol",
};
export type Action = keyof typeof ACTIONS;

export const ANSWERS = {
  Y: "Y",
  N: "N",
  U: "U",
  A: "A",
  U54: "U with iReqCode 54",
  U55: "U with iReqCode 55",
  E: "Error 3 or 5",
  "E*": "Error 3 or 5 that names the field",
  E6: "Error 6",
  "Error*": "any Error that names the field",
  Error: "any Error",
  refused: "a refused connection",
  "dead-end": "a page that goes no further",
};
export type AcsAnswer = keyof typeof ANSWERS;

/** A DS that no ACS may serve. Each completes "a DS that …". */
export const UNTRUSTED_DS_TEXTS = {
  expired: "presents an expired client certificate",
  anonymous: "presents no client certificate",
  foreign: "presents a client certificate of another CA with the same name",
  "old-tls": "offers only TLS 1.0 and 1.1",
};
export type UntrustedDs = keyof typeof UNTRUSTED_DS_TEXTS;

/** What is checked of the certificate that signs the PARes. Each completes "The ACS must …". */
export const SIGNER_CHECKS = {
  purpose: "sign with a certificate that is meant for signing",
  strength: "sign with an RSA key of at least 2048 bits",
};
export type SignerCheck = keyof typeof SIGNER_CHECKS;

/** What the tester's browser checks on the ACS's pages. Each completes "The ACS must …". */
export const PAGE_CHECKS = {
  https: "serve everything over HTTPS, with a trusted certificate for its host",
  "card-hidden": "keep the card number out of every URL, page, form and cookie, also encoded or hashed",
  "password-hidden": "keep the password out of URLs and of the form for the merchant",
  fits: "show its page in the frame",
  amount: "show the amount that purchAmount and exponent give",
  merchant: "show the merchant's name, as text",
  "card-masked": "show no whole card number",
  "term-url": "put that TermUrl in no form or link",
};
export type PageCheck = keyof typeof PAGE_CHECKS;

/** The one change that a case makes to a valid message. */
export interface Change {
  message: "VEReq" | "PAReq";
  path: string;
  /** Completes "The field is …". */
  title: string;
  /** The value to send in place of the valid one. Undefined leaves the element out. */
  apply(valid: string): string | undefined;
  /** A change that no value can make. It comes after `apply`, and `shows` then gets the whole XML. */
  rewrite?(xml: string): string;
  /** Whether a value, perhaps edited by the tester, still makes the case's point. */
  shows(sent: string | undefined, valid: string): boolean;
  /** The rule of the finding that the change causes, where it is a fault. */
  rule?: string;
  /** Any invalid message serves, not only this change. */
  anyFault?: boolean;
}

export interface AcsCase extends Case {
  card: CardRole;
  /** The card numbers that make the case's point. */
  needsCard?: { pattern: RegExp; title: string };
  feature?: Feature;
  /** It is required of an ACS that has its feature. */
  comesWithFeature?: boolean;
  /** It binds only the issuers of this region. */
  region?: Region;
  /** What an ACS that fails it lets happen. */
  harm?: string;
  version: Version;
  change?: Change;
  /** The message whose answer is judged. */
  judges: "VERes" | "PARes";
  cardholder: Action[];
  /** The first is the expected one, and the built-in ACS gives it. The others pass too. */
  answers: AcsAnswer[];
  /** An answer that passes with a warning, and why. */
  tolerated?: { answer: AcsAnswer; because: string };
  /** An answer that passes from an ACS with this feature. */
  withFeature?: { answer: AcsAnswer; feature: Feature };
  isRecurring?: boolean;
  /** ISO 4217 numeric, in place of the tester's own. */
  currency?: string;
  /** Fields of the browser's form in place of the usual ones. `title` completes "Its form has …". */
  form?: { title: string; MD?: string; TermUrl?: string };
  untrustedDs?: UntrustedDs;
  signer?: SignerCheck;
  /** Set where the case can be judged only in the tester's own browser. */
  pages?: { checks: PageCheck[]; isFramed?: boolean; dropsCookies?: boolean };
  /** An ACS that sends the browser back before any page fails. */
  mustAsk?: boolean;
  /** It means nothing where the cardholder types neither a password nor a code. */
  needsSecret?: boolean;
  cavvKeys?: "issuer" | "simulator";
  /** Why no unattended run can try it. */
  byHandOnly?: string;
  /** What it may do to its card. An unattended run plays such cases last, and the one that enrols last of all. */
  changesCard?: "lock" | "enrol";
}

/** What a case is, unless it says otherwise. */
export const USUAL = {
  plan: "acs",
  side: "acs",
  required: true,
  hasOutcome: false,
  card: "enrolled",
  version: "1.0.2",
  judges: "PARes",
} as const;
