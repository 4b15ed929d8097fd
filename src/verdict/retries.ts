// What a later try does to an earlier one, in both protocols.
import { isError } from "../common/finding.js";
import { type Attempt, verdictOf } from "./attempt.js";
import { waitsOf } from "./expectations.js";
import { noteNotProved } from "./not-proved.js";

/** Requests with one card that lie further apart than this are separate orders. */
export const SAME_ORDER_WITHIN = 120_000;

export const mayBeSameOrder = (one: Attempt, other: Attempt): boolean =>
  Math.max(one.startedAt, other.startedAt) - Math.min(one.updatedAt, other.updatedAt) <= SAME_ORDER_WITHIN;

/** For a try that the merchant gave up in order to ask again. The order has one outcome, which the other try holds. */
export function shareOutcome(attempt: Attempt): void {
  if (attempt.outcome !== "due") return;
  attempt.outcome = "shared";
  noteNotProved(attempt, "shared-outcome");
}

/** A failure on what the merchant did with the money is cleared only by a pass whose outcome was checked. */
export const hasFailedOnOutcome = ({ findings }: Attempt): boolean =>
  findings.some((finding) => isError(finding) && /^(outcome|shop|payment)\./.test(finding.rule));

/**
 * Whether a later pass of the case replaces this attempt, under `--strict` too. It does where an outage spoilt the
 * attempt, and where the attempt ended with no fault and with its outcome, but did not test what the case is about.
 */
export function isReplaceable(attempt: Attempt): boolean {
  if (verdictOf(attempt) !== "incomplete") return false;
  const doubts = attempt.expectations.flatMap((each) => (each.status === "inconclusive" ? each.why : []));
  if (doubts.includes("restart") || doubts.includes("lag")) return true;
  return doubts.length > 0 && waitsOf(attempt).length === 0 && attempt.outcome !== "due";
}
