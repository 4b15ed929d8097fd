// One order may make several purchases: the merchant asks again, in the same protocol or in the other.

import type { Simulator } from "../http/simulator.js";
import { mayCarryProof } from "../verdict/allowed-outcomes.js";
import type { Attempt } from "../verdict/attempt.js";
import { addFindings, hasOwnOutcome } from "../verdict/attempt.js";
import { UNLISTED } from "../verdict/case.js";
import type { Clock } from "../verdict/clock.js";
import type { Authorization } from "../verdict/outcome.js";
import { dodgedByOtherProtocol } from "../verdict/outcome.js";
import { mayBeSameOrder, shareOutcome } from "../verdict/retries.js";
import { excuse } from "../verdict/timeouts.js";
import { authenticationOf, takesOutcome } from "./purchase.js";

const MOST_OF_ONE_ORDER = 20;

/** The merchant asked by another protocol, in which this card is no case. What it did then counts for the card's case. */
function followOtherProtocol(clock: Clock, earlier: Attempt, sent: Authorization): void {
  const told = authenticationOf(earlier, sent);
  if (told.allowsOtherProtocol) shareOutcome(earlier);
  else if (sent.decision === "decline") {
    if (earlier.outcome === "due" && told.allowed?.includes("decline")) earlier.outcome = "declined";
  } else if (!(hasOwnOutcome(earlier) && told.allowed?.some(mayCarryProof))) {
    const finding = dodgedByOtherProtocol(told);
    // A shop whose challenge met a dead simulator got no result that it could set aside.
    const outage = told.allowed ? undefined : clock.outageSince(earlier.startedAt);
    addFindings(earlier, [outage ? excuse(earlier, "outcome", outage, finding) : finding]);
    earlier.outcome = "authorized";
  }
}

/** Carries a purchase's outcome over to the other purchases of its order. */
export async function applyToSameOrder(
  { log, clock }: Simulator,
  purchase: Attempt,
  sent: Authorization,
): Promise<void> {
  const { protocol, invitesRetry } = authenticationOf(purchase, sent);
  if (!invitesRetry && purchase.caseId !== UNLISTED) return;
  const others = log.attempts
    .withCard(purchase.run, purchase.card ?? "", MOST_OF_ONE_ORDER)
    .filter((other) => other.id !== purchase.id && takesOutcome(other) && mayBeSameOrder(other, purchase));
  const changes = others.map((other) => {
    const told = authenticationOf(other, sent);
    if (invitesRetry && told.invitesRetry && other.caseId === purchase.caseId && other.outcome === "due")
      return log.change(other, shareOutcome);
    const isItsCase = purchase.caseId === UNLISTED && other.caseId !== UNLISTED && told.protocol !== protocol;
    if (!isItsCase || other.startedAt > purchase.startedAt) return undefined;
    return log.change(other, (current) => followOtherProtocol(clock, current, sent));
  });
  await Promise.all(changes);
}
