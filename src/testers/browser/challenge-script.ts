// What a protocol's tester tells the browser layer, which knows no protocol itself.
import type { CardholderError } from "./cardholder-errors.js";

/** What is the same in every case of a protocol. */
export interface ChallengeProtocol {
  /** The merchant's page with an empty frame, for a framed case. Its size is also that of the window. */
  frame: { pagePath: string; name: string; width: number; height: number };
  /** The form field in which the ACS's last page posts its result, such as `PaRes`. */
  resultField: string;
  /** The selector of an element that a case hides in the merchant's name, and what its script writes to the console. */
  probes: { markup: string; script: string };
  /** The protocol's words, for findings. */
  names: Record<"request" | "acsUrl" | "returnUrl" | "amount" | "exponent", string>;
  fixes: Record<"amount" | "merchant" | "https" | "card" | "password", string>;
  /** The rule id for a return URL that ran as a script. */
  returnUrlRule: string;
}

/** The form that takes the browser to the ACS. */
export interface ChallengeForm {
  url: string;
  fields: Record<string, string>;
  /** Where the ACS must send the browser back. */
  returnUrl: string;
  /** Set to show the ACS in the frame of this page, and not in the whole window. */
  framePageUrl?: string;
}

export type CardholderAction =
  | "right-password"
  | "wrong-password"
  | "wrong-passwords"
  | "empty-password"
  | "guess-and-reload"
  | "cancel"
  | "prove-identity"
  | "fail-identity"
  | "choose-password"
  | "decline";

export type PageCheck =
  "https" | "card-hidden" | "password-hidden" | "fits" | "amount" | "merchant" | "card-masked" | "return-url";

/** What the ACS's pages must show. */
export interface ShownPurchase {
  minorUnits: string;
  exponent: string;
  merchantName: string;
}

/** One case, as the browser plays it. */
export interface ChallengeScript {
  form: ChallengeForm;
  card: string;
  password: string;
  purchase: ShownPurchase;
  actions: CardholderAction[];
  checks: PageCheck[];
  dropsCookies?: boolean;
  /** Whether a page that goes no further is what the case expects, or is allowed once the form was posted again. */
  deadEnd?: "expected" | "after-reload";
  /** Judges an ACS that sent the browser back before `action`. `wasAsked` is false if no page asked for anything. */
  onEarlyReturn(action: CardholderAction, wasAsked: boolean): CardholderError | undefined;
}

/** The cardholder's phone, which the profile's commands play. */
export interface CardholderDevice {
  has(command: "code"): boolean;
  code(): Promise<string>;
  run(command: "approve", env: Record<string, string>): Promise<unknown>;
}
