import type { Finding } from "../common/finding.js";
import type { Simulator } from "../http/simulator.js";
import { checkSchemeAuthorization } from "../purchase/v2/scheme-authorization.js";
import type { CavvResultCode } from "../schemes/cavv.js";
import type { Attempt, Verdict } from "../verdict/attempt.js";
import { isOutcomeChecked, verdictOf } from "../verdict/attempt.js";
import type { Clock } from "../verdict/clock.js";
import { isOpen } from "../verdict/expectations.js";
import { hasRoomInLedger, standingLaterCharges, standingPayments, usedGateway } from "../verdict/ledger.js";
import type { Authorization } from "../verdict/outcome.js";
import { checkShown, endOrder, excuseLostVoid } from "../verdict/shown.js";
import { applyOutcome } from "./judge.js";
import type { Match } from "./match-purchase.js";
import { judging, noteDoubt } from "./match-purchase.js";
import type { Outcome } from "./outcome-schema.js";
import { authorizationOf } from "./outcome-schema.js";
import { authenticationOf, cavvResultOf, termsOf } from "./purchase.js";
import { applyToSameOrder } from "./same-order.js";
import { isVerification, newPayment } from "./terms.js";

export interface OutcomeResult {
  case: string;
  attempt: string;
  verdict: Verdict;
  findings: Finding[];
  cavvResult: CavvResultCode;
}

/** Judges the decision and, where the outcome gives it, what the shop showed. */
function judgeReport(clock: Clock, attempt: Attempt, sent: Authorization, told: Outcome["shown"]): Finding[] {
  const isAtGateway = usedGateway(attempt);
  const isTurnedAway = sent.decision === "decline" && (isOpen(attempt, "shown") || isOpen(attempt, "step-up"));
  const shown = told ?? (isAtGateway && isTurnedAway ? "failure" : undefined);
  // The gateway has judged the authorization already, so an outcome with the order's result is no second one.
  const findings = isAtGateway && shown ? [] : applyOutcome(clock, attempt, sent);
  if (sent.decision === "authorize" && !isAtGateway) {
    const terms = termsOf(attempt);
    const operation = isVerification(terms, authenticationOf(attempt, sent), sent) ? "verification" : "authorization";
    if (hasRoomInLedger(attempt))
      attempt.payments.push({ ...newPayment(operation, "approved", terms, sent), isReported: true });
  }
  if (!shown) return findings;
  const standing = standingPayments(attempt) + standingLaterCharges(attempt);
  const ofShown = excuseLostVoid(clock, attempt, checkShown([shown], [attempt], standing));
  return [...findings, ...ofShown, ...endOrder(clock, attempt, true)];
}

async function recordOutcome(
  { log, clock, tables }: Simulator,
  attempt: Attempt,
  outcome: Outcome,
  { doubt, isInferred, url }: { doubt?: Match["doubt"]; isInferred?: boolean; url: string },
): Promise<OutcomeResult> {
  const at = Date.now();
  const sent = { ...authorizationOf(outcome), amountRules: tables.acquirerOf(attempt.run).amounts };
  const findings = [...judgeReport(clock, attempt, sent, outcome.shown), ...noteDoubt(attempt, doubt)];
  findings.push(...checkSchemeAuthorization({ tables }, attempt, sent, "outcome"));
  const told = authenticationOf(attempt, sent);
  const cavvResult = cavvResultOf(attempt, told, sent);
  if (isInferred) attempt.outcome = "inferred";
  const pan = log.maskerFor(attempt.run, attempt.card).card(sent.pan);
  await log.record(attempt, {
    protocol: told.protocol,
    from: told.protocol === "v1" ? "MPI" : "3DS Server",
    to: "Acquirer",
    at,
    durationMs: Date.now() - at,
    method: "POST",
    url,
    request: { name: `Outcome: ${sent.decision}`, headers: [], body: JSON.stringify({ ...outcome, pan }) },
    status: 200,
    response: {
      name: cavvResult ? `CAVV result ${cavvResult}` : "No CAVV",
      headers: [],
      body: JSON.stringify({ cavvResult }),
    },
    findings,
    note: isInferred ? "No authorization and no outcome came, so the purchase counts as declined." : undefined,
  });
  const verdict = verdictOf(attempt);
  return { case: attempt.caseId, attempt: attempt.id, verdict, findings: attempt.findings, cavvResult };
}

/** Judges what the merchant did after a purchase, as an acquirer's network would see it. */
export async function reportOutcome(
  simulator: Simulator,
  { purchase, doubt }: Match,
  outcome: Outcome,
  url: string,
): Promise<OutcomeResult> {
  const [attempt, result] = await judging(
    simulator,
    purchase,
    async (current) => [current, await recordOutcome(simulator, current, outcome, { doubt, url })] as const,
  );
  await applyToSameOrder(simulator, attempt, authorizationOf(outcome));
  return result;
}

/** Counts a purchase as declined because no authorization came. One that has an outcome is left as it is. */
export function inferDecline(simulator: Simulator, purchase: Attempt, url: string): Promise<OutcomeResult | undefined> {
  return simulator.log.withLock(purchase, async (attempt) => {
    if (isOutcomeChecked(attempt)) return undefined;
    return recordOutcome(
      simulator,
      attempt,
      { pan: attempt.card ?? "", decision: "decline" },
      { isInferred: true, url },
    );
  });
}
