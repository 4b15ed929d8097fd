// What a case of an issuer's EMV ACS consists of. The tables are in the files beside this one.

import type { Fields } from "../../../protocol/v2/message.js";
import type { Version } from "../../../protocol/v2/versions.js";
import type { Case } from "../../../verdict/case.js";
import type { NotProved } from "../../../verdict/not-proved.js";

export const EMV_ACS_PLANS = ["emv-acs", "emv-acs-browser", "emv-acs-app", "emv-acs-timers"] as const;
export type EmvAcsPlan = (typeof EMV_ACS_PLANS)[number];

export const EMV_CARD_ROLES = [
  "frictionless",
  "challenge",
  "attempt",
  "denied",
  "unavailable",
  "rejected",
  "outOfBand",
  "decoupled",
  "unknown",
] as const;
export type EmvCardRole = (typeof EMV_CARD_ROLES)[number];

/** The usual card of the role `unknown`. It passes the Luhn check, and is in no range that an issuer tests with. */
export const NOBODYS_CARD = "4999999999999996";

export const EMV_FEATURES = ["app", "resend", "3ri", "nonPayment", "decoupled", "trustList"] as const;
export type EmvFeature = (typeof EMV_FEATURES)[number];

/** What a tester says of an ACS, as far as the cases depend on it. */
export interface EmvIssuer {
  versions: Version[];
  features: EmvFeature[];
  /** The roles for which the tester has a card. */
  cardRoles: EmvCardRole[];
  methodUrl?: string;
  /** Whether somebody answers in the cardholder's banking app. */
  canApprove: boolean;
  tries: number;
}

export type AcsChannel = "browser" | "app" | "3ri";

/** What the cardholder, the browser or the SDK does. Each completes "The cardholder's side …". */
export const STEPS = {
  open: "sends the first CReq",
  "open-late": "sends the first CReq after five sixths of its time",
  "open-refused": "sends a CReq that must get no challenge",
  "right-code": "enters the right code",
  "wrong-code": "enters a wrong code",
  "empty-code": "enters no code",
  cancel: "cancels",
  trust: "agrees to trust the merchant",
  resend: "asks for the code again",
  continue: "goes on without an answer in the banking app",
  approve: "approves in the banking app",
  deny: "denies in the banking app",
  reload: "sends the same CReq again",
  "repeat-form": "sends the last form again",
  "await-result": "does nothing until the RReq",
  "bad-tag": "sends the right code under a bad authentication tag",
  "other-key": "sends the right code under another key",
  "skipped-counter": "sends the right code with a counter that runs ahead",
  "replayed-counter": "sends the right code with a counter that was used",
  "missing-field": "sends the right code with no sdkTransID",
  "sdk-erro": "sends an Erro",
} as const;
export type CardholderStep = keyof typeof STEPS;

export interface ExpectedErro {
  /** Any other code is a warning. With none, every code will do. */
  codes: string[];
  /** The field that errorDetail must name. */
  field?: string;
}

/** The answer to an AReq. With neither key, the ACS must refuse the connection. */
export interface ExpectedAnswer {
  /** Each letter is a transStatus that passes. */
  statuses?: string;
  erro?: ExpectedErro;
  /** No source says outright that the AReq is faulty, so an ARes is only a warning. */
  isErroInferred?: boolean;
  /** The statuses that pass with a warning. */
  doubtful?: string;
  /** The statuses that pass, but that an ACS may give without having read the field that the case is about. */
  declines?: string;
  /** Values that the ARes should have. Another is a warning. */
  should?: Record<string, string>;
}

/** The RReq that ends a challenge or a decoupled authentication. */
export interface ExpectedResult {
  statuses: string;
  must?: Record<string, string>;
  should?: Record<string, string>;
  /** The timer of the ACS that must run out first. */
  timer?: "firstCreqSeconds" | "stepSeconds";
  /** The case passes without it. */
  isOptional?: boolean;
  /** Whether a final CRes must follow, or only should. */
  cres?: "required" | "advised";
}

export interface BrowserOptions {
  windowSize?: string;
  isSandboxed?: boolean;
  dropsCookies?: boolean;
  hasNoScript?: boolean;
  /** Whether what the pages show, and all that the browser sends and gets, is checked. */
  readsPages?: boolean;
  warnsOfWidth?: boolean;
  /** Whether creq, threeDSSessionData and threeDSMethodData have base64's padding. */
  isPadded?: boolean;
  sessionData?: "longest" | "none";
  /** Replaces fields of the CReq. */
  creq?: Fields;
}

/** One AReq of a case, with all that follows from it. */
export interface AcsPurchase {
  /** Tells it from the case's other purchases, such as "no dsURL". */
  title?: string;
  card: EmvCardRole;
  /** By default a browser. */
  channel?: AcsChannel;
  /** Replaces fields of the valid AReq. One that is undefined is left out. */
  fields?: Fields;
  /** Makes the body, where that is more than the fields as JSON. */
  body?(areq: Fields): string;
  connection?: "anonymous" | "foreign" | "old-tls" | "chunked";
  runsMethod?: boolean;
  answer: ExpectedAnswer;
  /** The DS posts an Erro about the ARes. */
  refusesAres?: boolean;
  steps?: CardholderStep[];
  /** How many of the steps must be played before the ACS may end the challenge. By default all. */
  leastSteps?: number;
  browser?: BrowserOptions;
  sdk?: { enc?: "A128GCM"; screens?: "native" | "html"; erro?: ExpectedErro };
  result?: ExpectedResult;
  /** What the DS does in place of a prompt, correct RRes. */
  rres?: "late" | "erro" | "wrong" | "silence";
  /** A challenge that does not finish is a warning. */
  isAdvisory?: boolean;
  /** The ACS may lock the card afterwards. */
  mayLockCard?: boolean;
}

/** What a table's row is given to make its purchases in one version. */
export interface Planning {
  version: Version;
  issuer: EmvIssuer;
  /** Differs from one attempt to the next. */
  nonce: string;
  validAreq(channel: AcsChannel): Fields;
}

export interface CaseNeeds {
  features?: EmvFeature[];
  card?: EmvCardRole;
  approval?: boolean;
  method?: boolean;
  since?: Version;
  secondTry?: boolean;
}

export interface EmvAcsRow {
  id: string;
  title: string;
  does: string;
  must: string;
  /** What goes wrong in production if the ACS fails the case. */
  harm: string;
  /** The numbers of the specification's requirements, as in 2.3.1.1. */
  req?: string;
  needs?: CaseNeeds;
  /** What of its purchases overlaps. By default each ends before the next begins. */
  overlaps?: "areqs" | "challenges";
  /** What every pass of the case leaves open. */
  leavesOpen?: NotProved;
  purchases(planning: Planning): AcsPurchase[];
}

export interface EmvAcsCase extends Case, EmvAcsRow {
  plan: EmvAcsPlan;
}
