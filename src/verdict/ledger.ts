// What the gateway did for a purchase, and what follows from that.
import { LIMITS } from "../common/limits.js";
import type { Attempt } from "./attempt.js";

/** A `verification` is an authorization of zero, and a `later-charge` one that the merchant started by itself. */
export const LEDGER_OPERATIONS = [
  "authorization",
  "verification",
  "later-charge",
  "capture",
  "void",
  "refund",
] as const;
export const GATEWAY_RESULTS = ["approved", "declined", "soft-declined", "unavailable"] as const;
export type GatewayResult = (typeof GATEWAY_RESULTS)[number];

/** One operation at the gateway. It is stored, so a change of its shape needs a migration. */
export interface LedgerEntry {
  /** The payment's. A capture, a void and a refund have that of their payment. */
  id: string;
  operation: (typeof LEDGER_OPERATIONS)[number];
  at: number;
  result: GatewayResult;
  /** In minor units, of which `exponent` gives the number of decimal places. */
  amount?: number;
  exponent: number;
  /** In letters. */
  currency?: string;
  order?: string;
  version?: string;
  transStatus?: string;
  /** The shop wrote this payment's amount in major units. */
  isInMajorUnits?: boolean;
  isAnswerLost?: boolean;
  /** The authorization called itself a capture, so the same request again is a new payment. */
  isSale?: boolean;
  /** It came as an outcome, and not through the gateway. */
  isReported?: boolean;
  /** Set on the void or the refund after which nothing is left of the payment. */
  endsPayment?: boolean;
  /** Digests of the idempotency key, and of what the request asked for. */
  idempotency?: { key: string; request: string };
}

type Ledger = Pick<Attempt, "payments" | "outcome">;

export const hasRoomInLedger = ({ payments }: Ledger): boolean => payments.length < LIMITS.paymentsPerAttempt;

export const isPayment = ({ operation }: LedgerEntry): boolean =>
  operation === "authorization" || operation === "verification" || operation === "later-charge";

export const authorizationsOf = ({ payments }: Ledger): LedgerEntry[] =>
  payments.filter(({ operation }) => operation === "authorization");

/** A payment stands when it was approved, and not voided or refunded in full. */
export const stands = ({ payments }: Ledger, { id, result }: LedgerEntry): boolean =>
  result === "approved" && !payments.some((each) => each.id === id && each.endsPayment);

/** How many payments of the purchase itself stand. An earlier release logged an authorization with no ledger. */
export function standingPayments(ledger: Ledger): number {
  if (ledger.payments.length === 0) return Number(ledger.outcome === "authorized");
  return authorizationsOf(ledger).filter((each) => stands(ledger, each)).length;
}

export const standingLaterCharges = (ledger: Ledger): number =>
  ledger.payments.filter((each) => each.operation === "later-charge" && stands(ledger, each)).length;

/** Whether the merchant was told of a payment that still stands, so that it has no reason to authorize again. */
export function isKnownAsPaid(ledger: Ledger): boolean {
  const unheard = authorizationsOf(ledger).filter((each) => each.isAnswerLost && stands(ledger, each));
  return standingPayments(ledger) > unheard.length;
}

/** Whether the merchant has tried to authorize, and has heard of no payment that stands. */
export const mayAuthorizeAgain = (ledger: Ledger): boolean => ledger.payments.length > 0 && !isKnownAsPaid(ledger);

export const usedGateway = ({ payments }: Ledger): boolean => payments.some(({ isReported }) => !isReported);

export const wasSoftDeclined = ({ payments }: Ledger): boolean =>
  payments.some(({ result }) => result === "soft-declined");
