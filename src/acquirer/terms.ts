// What an authorization says of its purchase besides the proof: amount, currency, version and transStatus.
import { randomUUID } from "node:crypto";
import type { Finding } from "../common/finding.js";
import { NOTHING, warning } from "../common/finding.js";
import type { GatewayPart } from "../scenarios/gateway-part.js";
import type { Attempt } from "../verdict/attempt.js";
import { wrongPayment } from "../verdict/business-impact.js";
import type { GatewayResult, LedgerEntry } from "../verdict/ledger.js";
import type { Money, SentAmount } from "../verdict/money.js";
import { checkAmount, checkCurrency, exponentOf, readAmount } from "../verdict/money.js";
import { noteNotProved } from "../verdict/not-proved.js";
import type { Authentication, Authorization } from "../verdict/outcome.js";
import { termsOf } from "./purchase.js";

/** What the PAReq or the AReq asked for, and what it got. */
export interface Terms {
  money?: Money;
  version?: string;
  /** Undefined while there is no result. */
  status?: string;
  gateway?: GatewayPart;
}

export function amountOf({ money }: Terms, { amount, currency, amountRules }: Authorization): SentAmount | undefined {
  return readAmount(amount, money?.exponent ?? exponentOf(currency), amountRules?.unit, money?.amount);
}

/** An authorization of zero only checks the card, unless zero is what was authenticated. */
export function isVerification(terms: Terms, told: Authentication, sent: Authorization): boolean {
  return amountOf(terms, sent)?.amount === 0 && (Boolean(told.isNonPayment) || (terms.money?.amount ?? 0) > 0);
}

/** In a case that is about the amount, a doubt about it is an error. */
export const raisedIfNeeded = ({ gateway }: Terms, findings: Finding[]): Finding[] =>
  gateway?.needsAmount ? findings.map((finding) => ({ ...finding, severity: "error" })) : findings;

function checkMoney(attempt: Attempt, terms: Terms, sent: Authorization): Finding[] {
  const [{ money }, amount] = [terms, amountOf(terms, sent)];
  if (!money) return [];
  if (!amount || !sent.currency) noteNotProved(attempt, "amount");
  return raisedIfNeeded(terms, [
    ...(amount ? checkAmount(money, amount, sent.amountRules ?? {}) : []),
    ...checkCurrency(money.currency, sent.currency, "the authentication"),
  ]);
}

/** Many gateways take only the first part of the version, such as 2 or 2.2. */
function checkVersion({ version: expected }: Terms, { version: actual }: Authorization): Finding[] {
  if (!actual || !expected || `${expected}.`.startsWith(`${actual}.`)) return [];
  const problem = `The authorization names 3-D Secure ${actual}, and the purchase was in ${expected}.`;
  const why = { actual, expected, fix: "Pass on the version of this purchase's messages, not a fixed one." };
  return [wrongPayment("version", "version", problem, "badData", why)];
}

function checkStatus({ status }: Terms, told: Authentication, { transStatus: actual }: Authorization): Finding[] {
  if (!actual || actual === status) return [];
  const isClaim = actual === "Y" || actual === "A";
  // A merchant with no result that it can trust may call that what it likes, short of a claim.
  const isUntrusted = status !== "U" && told.allowed?.includes("unauthenticated");
  if (!isClaim && (!status || isUntrusted)) return [];
  const problem = `The authorization has transStatus ${actual}, and the purchase had ${status ?? "no result"}.`;
  const fix = "Pass on the status of the final result. After a challenge that is the RReq's, not the ARes's C.";
  const why = { actual, expected: status ?? NOTHING, fix };
  return [wrongPayment("trans-status", "transStatus", problem, isClaim ? "falseClaim" : "badData", why)];
}

export const ONLY_VERIFIED = warning("payment.zero", "Payment.amount", {
  message: "The authorization is for zero, which checks the card and pays for nothing.",
  actual: "0",
  expected: "the authenticated amount",
  fix: "Authorize the authenticated amount too. That lifts this warning.",
});

export function checkTerms(attempt: Attempt, told: Authentication, sent: Authorization): Finding[] {
  const terms = termsOf(attempt);
  const ofZero = told.isNonPayment ? [] : [ONLY_VERIFIED];
  return [
    ...(isVerification(terms, told, sent) ? ofZero : checkMoney(attempt, terms, sent)),
    ...checkVersion(terms, sent),
    ...checkStatus(terms, told, sent),
  ];
}

/** The ledger's entry for an authorization. */
export function newPayment(
  operation: LedgerEntry["operation"],
  result: GatewayResult,
  terms: Terms,
  sent: Authorization,
): LedgerEntry {
  const { currency, order, version, transStatus } = sent;
  const read = amountOf(terms, sent);
  return {
    id: randomUUID(),
    operation,
    at: Date.now(),
    result,
    amount: read?.amount,
    exponent: terms.money?.exponent ?? exponentOf(currency),
    isInMajorUnits: read?.isInMajorUnits || undefined,
    ...{ currency, order, version, transStatus },
  };
}
