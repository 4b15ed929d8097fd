import type { Finding } from "../common/finding.js";
import { warning } from "../common/finding.js";
import type { Simulator } from "../http/simulator.js";
import type { Exchange } from "../log/model.js";
import type { CavvResultCode } from "../schemes/cavv.js";
import type { Attempt, Verdict } from "../verdict/attempt.js";
import { isOutcomeChecked, verdictOf } from "../verdict/attempt.js";
import { leaveInconclusive } from "../verdict/expectations.js";
import { noteNotProved } from "../verdict/not-proved.js";
import { applyOutcome } from "./judge.js";
import type { Match } from "./match-purchase.js";
import { beingJudged } from "./match-purchase.js";
import type { Outcome } from "./outcome-schema.js";
import { authorizationOf } from "./outcome-schema.js";
import { authenticationOf, cavvResultOf } from "./purchase.js";
import { applyToSameOrder } from "./same-order.js";

export interface OutcomeResult {
  case: string;
  attempt: string;
  verdict: Verdict;
  findings: Finding[];
  cavvResult: CavvResultCode;
}

/** What to log in place of the outcome itself, such as the request and the reply of a gateway call. */
type Seen = Partial<Pick<Exchange, "method" | "request" | "response" | "status" | "note">>;

const AMBIGUOUS = warning("outcome.ambiguous", "Outcome.pan", {
  message: "The outcome is right for one of this card's open purchases, and wrong for another.",
  actual: "an outcome with no transaction id",
  expected: "an outcome that names its purchase",
  fix: "Send the xid, the messageId, the dsTransID or the threeDSServerTransID with each outcome.",
});

async function recordOutcome(
  { log, clock }: Simulator,
  attempt: Attempt,
  outcome: Outcome,
  { doubt, isInferred, url, seen }: { doubt?: Match["doubt"]; isInferred?: boolean; url: string; seen: Seen },
): Promise<OutcomeResult> {
  const at = Date.now();
  const sent = authorizationOf(outcome);
  const findings = applyOutcome(clock, attempt, sent);
  const told = authenticationOf(attempt, sent);
  const cavvResult = cavvResultOf(attempt, told, sent);
  if (isInferred) attempt.outcome = "inferred";
  if (doubt === "guess") noteNotProved(attempt, "outcome-by-card");
  if (doubt === "ambiguous") {
    leaveInconclusive(attempt, "outcome", "ambiguous-match");
    findings.push(AMBIGUOUS);
  }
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
    ...seen,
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
  seen: Seen = {},
): Promise<OutcomeResult> {
  beingJudged.add(purchase.id);
  const [attempt, result] = await simulator.log
    .withLock(
      purchase,
      async (current) => [current, await recordOutcome(simulator, current, outcome, { doubt, url, seen })] as const,
    )
    .finally(() => beingJudged.delete(purchase.id));
  await applyToSameOrder(simulator, attempt, authorizationOf(outcome));
  return result;
}

/** Counts a purchase as declined because no authorization came. One that has an outcome is left as it is. */
export function inferDecline(simulator: Simulator, purchase: Attempt, url: string): Promise<OutcomeResult | undefined> {
  return simulator.log.withLock(purchase, async (attempt) => {
    if (isOutcomeChecked(attempt)) return undefined;
    const seen = { note: "No authorization and no outcome came, so the purchase counts as declined." };
    return recordOutcome(
      simulator,
      attempt,
      { pan: attempt.card ?? "", decision: "decline" },
      { isInferred: true, url, seen },
    );
  });
}
