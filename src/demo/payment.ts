import type { FormField } from "../protocol/form.js";
import type { CaseInfo } from "../scenarios/catalogue.js";
import type { OrderOutcome } from "./outcome.js";

/** What the shopper's browser must post, and where. */
export interface Form {
  url: string;
  fields: Record<string, string>;
}

/** Where an order stands. Exactly one of `outcome`, `method`, `challenge`, `waiting` and `note` is set. */
export interface PaymentStatus {
  outcome?: OrderOutcome;
  /** The 3DS Method, for a hidden frame. */
  method?: Form;
  challenge?: Form;
  /** What the issuer wants the cardholder to read meanwhile. */
  waiting?: string;
  /** What came of a load of card ranges. */
  note?: string;
  /** The next status comes by itself, within so many seconds. */
  refreshSeconds?: number;
  /** How the purchase is authenticated, in words. */
  protocol?: string;
}

/** An order of the demo shop, in either protocol. */
export interface Payment {
  status(): Promise<PaymentStatus>;
  /** Takes the form that the browser brings back from the ACS. */
  receive(form: FormField[]): Promise<OrderOutcome | undefined>;
}

/** What a payment knows of the shop. */
export interface PaymentSetup {
  /** The order's id. It travels as MD or threeDSSessionData, and cannot be guessed. */
  id: string;
  played: CaseInfo;
  returnUrl: string;
  /** Rewrites an ACS URL for the browser. The DS gives the address by which the shop called it. */
  forBrowser(url: string): string;
  /** Rewrites an ACS URL for the shop. Behind a proxy the DS gives the public address, which the shop may not reach. */
  forShop(url: string): string;
}
