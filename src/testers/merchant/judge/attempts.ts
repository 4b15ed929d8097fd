// Which attempts a played case answers for.

import { isError } from "../../../common/finding.js";
import type { Log } from "../../../log/log.js";
import type { CaseInfo } from "../../../scenarios/catalogue.js";
import type { Attempt } from "../../../verdict/attempt.js";
import { isOutcomeChecked } from "../../../verdict/attempt.js";
import { UNMATCHED } from "../../../verdict/case.js";
import { authorizationsOf, standingLaterCharges } from "../../../verdict/ledger.js";

const MOST = 200;

const isAfter = (mark: number, { seq = 0 }: Attempt): boolean => seq > mark;

/** Those of the case or of its card that began after the mark, the newest first. */
export function attemptsCaused({ attempts }: Log, run: string, { id, card }: CaseInfo, since: number): Attempt[] {
  const ofCard = card ? attempts.withCard(run, card, MOST).filter(({ caseId }) => caseId !== id) : [];
  return [...attempts.ofCase(run, id, MOST), ...ofCard]
    .filter((attempt) => isAfter(since, attempt))
    .sort((one, other) => (other.seq ?? 0) - (one.seq ?? 0));
}

/** An attempt of the case in another run, which points to a wrong URL. */
export function attemptElsewhere(log: Log, { id }: CaseInfo, since: number): Attempt | undefined {
  return log.search({ case: id }, 1).attempts.find((attempt) => isAfter(since, attempt));
}

/**
 * Where the gateway logged an authorization that came during this purchase and may have been meant for it: under a purchase from
 * before the round or, being unreadable, under no case. Once the purchase has an outcome, only its own card is suspect.
 */
export function strayAuthorization(log: Log, purchase: Attempt, roundSince: number): Attempt | undefined {
  const { run, card, startedAt } = purchase;
  const ofAnyCard = isOutcomeChecked(purchase) ? [] : log.search({ run }, MOST).attempts;
  const wasRefused = (other: Attempt): boolean =>
    (other.card ?? card) === card &&
    other.findings.some((each) => isError(each) && !each.rule.startsWith("payment.")) &&
    log.exchanges.of(other).some(({ to, at }) => to === "Acquirer" && at >= startedAt);
  // A capture, a refund or a later charge of an earlier order is none of this case's business.
  const wasAuthorized = (other: Attempt): boolean => authorizationsOf(other).some(({ at }) => at >= startedAt);
  // A mark as the merchant's own gets a token approved with no purchase, and must not hide a charge after a failure.
  const wasCharged = (other: Attempt): boolean => other.card === null && standingLaterCharges(other) > 0;
  return [...log.attempts.withCard(run, card ?? "", MOST), ...ofAnyCard]
    .filter((other) => other.updatedAt >= startedAt && (other.caseId === UNMATCHED || !isAfter(roundSince, other)))
    .find((other) => (other.caseId === UNMATCHED ? wasRefused(other) || wasCharged(other) : wasAuthorized(other)));
}
