import type { Finding } from "../common/finding.js";
import { UserError } from "../common/user-error.js";
import { maskerFor, record } from "../http/record.js";
import type { Simulator } from "../http/simulator.js";
import { type Attempt, type Exchange, type Verdict, verdictOf } from "../log/model.js";
import type { CavvResultCode } from "../schemes/cavv.js";
import { claimOf, type Outcome } from "./outcome-schema.js";
import { beingJudged, judgeOf } from "./match-purchase.js";

export { type Outcome, outcomeSchema } from "./outcome-schema.js";
export { findPurchase, takesOutcome } from "./match-purchase.js";

export interface OutcomeResult {
  case: string;
  attempt: string;
  verdict: Verdict;
  findings: Finding[];
  cavvResult: CavvResultCode;
}

/** What to log in place of the outcome itself, such as the request and the reply of a gateway call. */
type Seen = Partial<Pick<Exchange, "request" | "response" | "status" | "note">>;

/** What the state of a purchase has in either protocol. */
type Settled = Attempt<{ isAuthorized?: boolean }>;

/** What the merchant did with a purchase, if that is known. One authorization outweighs any decline. */
export function decisionOf(attempt: Attempt): Outcome["decision"] | undefined {
  if (!attempt.outcomeChecked) return undefined;
  return (attempt as Settled).state.isAuthorized ? "authorize" : "decline";
}

async function settle(
  simulator: Simulator,
  attempt: Attempt,
  outcome: Outcome,
  url: string,
  seen: Seen,
): Promise<OutcomeResult> {
  const judge = judgeOf(attempt);
  if (!judge) throw new UserError("This attempt is no purchase, so it has no outcome.", 409);
  const at = Date.now();
  const claim = claimOf(outcome);
  const { findings, cavvResult } = judge.judge(simulator, attempt, claim);
  attempt.outcomeChecked = true;
  (attempt as Settled).state.isAuthorized ||= claim.decision === "authorize";
  const pan = maskerFor(simulator, attempt.run, attempt.card).card(claim.pan);
  await record(simulator, attempt, {
    protocol: judge.protocol,
    from: judge.merchant,
    to: "Acquirer",
    at,
    durationMs: Date.now() - at,
    method: "POST",
    url,
    request: { name: `Outcome: ${claim.decision}`, headers: [], body: JSON.stringify({ ...outcome, pan }) },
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
export function reportOutcome(
  simulator: Simulator,
  purchase: Attempt,
  outcome: Outcome,
  url: string,
  seen: Seen = {},
): Promise<OutcomeResult> {
  beingJudged.add(purchase.id);
  return simulator.log
    .withLock(purchase, (attempt) => {
      attempt.outcomeInferred = false;
      return settle(simulator, attempt, outcome, url, seen);
    })
    .finally(() => beingJudged.delete(purchase.id));
}

/** Counts a purchase as declined because no authorization came. One that has an outcome is left as it is. */
export function inferDecline(simulator: Simulator, purchase: Attempt, url: string): Promise<OutcomeResult | undefined> {
  return simulator.log.withLock(purchase, async (attempt) => {
    if (attempt.outcomeChecked) return undefined;
    attempt.outcomeInferred = true;
    const note = "No authorization and no outcome came, so the purchase counts as declined.";
    return settle(simulator, attempt, { pan: attempt.card ?? "", decision: "decline" }, url, { note });
  });
}
