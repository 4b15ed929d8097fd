// Applies the outcome judge to a purchase, with the clock rule.

import type { Finding } from "../common/finding.js";
import { isError } from "../common/finding.js";
import { NO_CLAIM } from "../verdict/allowed-outcomes.js";
import type { Attempt } from "../verdict/attempt.js";
import type { Clock } from "../verdict/clock.js";
import { meetIfPlayed } from "../verdict/expectations.js";
import { isKnownAsPaid } from "../verdict/ledger.js";
import { noteNotProved } from "../verdict/not-proved.js";
import type { Authentication, Authorization } from "../verdict/outcome.js";
import { judgeOutcome } from "../verdict/outcome.js";
import { excuse } from "../verdict/timeouts.js";
import { authenticationOf, endHoldByOutcome } from "./purchase.js";
import { checkTerms, ONLY_VERIFIED } from "./terms.js";

/** Whether the outcome would be right for a merchant that never got the purchase's result. */
function fitsLostResult(attempt: Attempt, told: Authentication, sent: Authorization): boolean {
  const wasToldToDecline = told.allowed?.every((each) => each === "decline");
  const uninformed = { ...told, allowed: NO_CLAIM, owesFallback: undefined };
  return !wasToldToDecline && !judgeOutcome(attempt, uninformed, sent).some(isError);
}

/** Judges the outcome, and notes it on the attempt, which may be a copy that is only tried. */
export function applyOutcome(clock: Clock, attempt: Attempt, sent: Authorization): Finding[] {
  const ofTimer = endHoldByOutcome(clock, attempt);
  const told = authenticationOf(attempt, sent);
  const findings = judgeOutcome(attempt, told, sent);
  // A shopper who met a dead simulator is rightly turned away, or let through with no claim.
  const outage = findings.some(isError) ? clock.outageSince(attempt.startedAt) : undefined;
  const isExcused = outage && fitsLostResult(attempt, told, sent);
  if (sent.decision === "decline" && attempt.outcome !== "authorized") meetIfPlayed(attempt, "authorization", false);
  const ofTerms = sent.decision === "authorize" && !isKnownAsPaid(attempt) ? checkTerms(attempt, told, sent) : [];
  if (sent.decision === "authorize")
    attempt.findings = attempt.findings.filter(({ rule }) => rule !== ONLY_VERIFIED.rule);
  if (attempt.outcome !== "authorized") attempt.outcome = sent.decision === "authorize" ? "authorized" : "declined";
  if (told.isNonPayment && sent.decision === "decline" && !told.allowed?.includes("decline"))
    noteNotProved(attempt, "non-payment");
  return [
    ...ofTimer,
    ...(isExcused ? findings.map((each) => excuse(attempt, "outcome", outage, each)) : findings),
    ...ofTerms,
  ];
}
