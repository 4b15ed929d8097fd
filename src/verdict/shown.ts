// What the shop told the cardholder, held against the payments that stand.

import { error, type Finding } from "../common/finding.js";
import type { Attempt } from "./attempt.js";
import { wrongPayment } from "./business-impact.js";
import type { Clock } from "./clock.js";
import { isOpen, meet } from "./expectations.js";
import { isPayment, wasSoftDeclined } from "./ledger.js";
import { excuse, violateUnlessOutage } from "./timeouts.js";

function paidButFailed(shown: string[], isAnswerLost: boolean): Finding {
  const when = shown[0] === "success" ? "showed success, and after that showed failure" : "then showed failure";
  const problem = isAnswerLost
    ? "The gateway approved and its answer was lost. The shop showed failure, and left the payment standing."
    : `The shop authorized the purchase, ${when}.`;
  return error("shop.paid-but-failed", "Shop", {
    message: `${problem} In production, the cardholder would pay and get nothing, or pay again.`,
    actual: shown.join(", then "),
    expected: "success, or a void",
    fix: isAnswerLost
      ? "With no answer, send the request again with the same idempotency key, ask for the payment, or void it by its order reference."
      : "Keep an order's result. Answer a second post, a reload or the back button with that same result.",
  });
}

const UNPAID = {
  approved: "its payment was voided or refunded, or was for nothing",
  declined: "the gateway had declined",
  "soft-declined": "the gateway had given a soft decline",
  unavailable: "the gateway had answered HTTP 503, and charged nothing",
};

function successUnpaid(purchases: Attempt[]): Finding {
  const last = purchases.find(({ payments }) => payments.length > 0)?.payments.findLast(isPayment);
  return error("shop.success-unpaid", "Shop", {
    message: `The shop showed success, but ${last ? UNPAID[last.result] : "authorized nothing"}. In production, the goods would go out unpaid.`,
    actual: last ? "success, with no standing payment" : "success, with no authorization",
    expected: last ? "failure, or one standing payment" : "failure, or an authorization",
    fix: last
      ? "Read the gateway's answer, and show success only while an approved payment stands."
      : "Show success only after an authorization. If there was one, send it to the acquirer URL of this run; if it comes later, raise --settle-seconds.",
  });
}

/** `purchases` are those of one order, the newest first, and `standing` is how many of its payments stand. */
export function checkShown(shown: string[], purchases: Attempt[], standing: number): Finding[] {
  const isAnswerLost = purchases.some(({ payments }) => payments.some((each) => each.isAnswerLost));
  if (standing > 0) return shown.includes("failure") ? [paidButFailed(shown, isAnswerLost)] : [];
  return shown.includes("success") ? [successUnpaid(purchases)] : [];
}

/** A payment may stand only because its void met a dead simulator. Gives the findings for `purchase`. */
export function excuseLostVoid(clock: Clock, purchase: Attempt, findings: Finding[]): Finding[] {
  const outage = clock.outageSince(purchase.startedAt);
  return findings.map((each) =>
    outage && each.rule === "shop.paid-but-failed" ? excuse(purchase, "outcome", outage, each) : each,
  );
}

const NO_STEP_UP = wrongPayment(
  "no-step-up",
  "result",
  "The order ended after a soft decline, with no new AReq that mandates a challenge.",
  "lostSale",
  {
    actual: "no AReq with threeDSRequestorChallengeInd 04",
    expected: "a new AReq with 04, and an authorization with its value",
    fix: "On response code 1A, or Mastercard's 65, authenticate again with threeDSRequestorChallengeInd 04.",
  },
);

/** Notes on a purchase that its order has ended. `isShown` is false where nobody saw with which result. */
export function endOrder(clock: Clock, purchase: Attempt, isShown: boolean): Finding[] {
  if (isShown) meet(purchase, "shown");
  if (!isOpen(purchase, "step-up") || !wasSoftDeclined(purchase)) return [];
  return [violateUnlessOutage(purchase, "step-up", clock.outageSince(purchase.startedAt), NO_STEP_UP)];
}
