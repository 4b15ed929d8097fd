// What an EMV purchase has told the merchant so far, for the outcome judge.

import { describeAres } from "../../scenarios/v2/describe.js";
import {
  allowedOutcomesOf,
  aresFaultOf,
  challengeFaultOf,
  OUTCOMES_BY_STATUS,
  plannedResult,
} from "../../scenarios/v2/scenario.js";
import type { AllowedOutcome } from "../../verdict/allowed-outcomes.js";
import { NO_CLAIM } from "../../verdict/allowed-outcomes.js";
import { isWaitingFor, wasAwaited } from "../../verdict/expectations.js";
import type { Authentication } from "../../verdict/outcome.js";
import { schemeOfPurchase } from "./authentication-value.js";
import type { Purchase } from "./purchase.js";
import { acceptedOf, challengeOf, resultOf, scenarioOf, transactionOf } from "./purchase.js";
import { hasPeerTimedOut, hasRreqFailed } from "./transitions.js";

/** By what really happened. Undefined while the purchase has no result yet. */
function allowedByResult(attempt: Purchase): AllowedOutcome[] | undefined {
  const { state } = attempt;
  const scenario = scenarioOf(attempt);
  const fault = aresFaultOf(scenario);
  if (state.phase === "new") return undefined;
  if (state.phase === "refused" || state.phase === "held" || state.phase === "no-ares")
    return (fault?.replacesAres && scenario.must) || NO_CLAIM;
  const { status, isPlanned } = state.ares;
  if (status !== "C" && status !== "D")
    return isPlanned && status === (scenario.ares?.status ?? "Y")
      ? allowedOutcomesOf(scenario)
      : OUTCOMES_BY_STATUS[status];
  // These end the purchase for the merchant before any RReq does.
  if (fault?.must || wasAwaited(attempt, "erro")) return allowedOutcomesOf(scenario);
  const result = resultOf(attempt);
  if (result)
    return result.isPlanned && result.status === plannedResult(scenario)
      ? allowedOutcomesOf(scenario)
      : OUTCOMES_BY_STATUS[result.status];
  // A merchant's own timer may be shorter than the ACS's.
  return challengeOf(attempt)?.dialog && scenario.challenge?.cardholder === "leaves" ? ["decline"] : undefined;
}

function adviceFor(attempt: Purchase, hasResult: boolean): string {
  const scenario = scenarioOf(attempt);
  if (!hasResult) return "Send the AReq, and after an ARes with C or D wait for the RReq.";
  if (aresFaultOf(scenario)?.must) return `${describeAres(scenario)} Detect that, and make no claim of authentication.`;
  if (!challengeOf(attempt)) return "Decide by the ARes's transStatus, and pass on its eci and authenticationValue.";
  const played =
    resultOf(attempt)?.isPlanned || wasAwaited(attempt, "erro") ? challengeFaultOf(scenario)?.does : undefined;
  const rule = "Decide by the first valid RReq alone. The CRes is unsigned, and must not be trusted.";
  return played ? `${played} ${rule}` : rule;
}

export const invitesRetry = (attempt: Purchase): boolean =>
  ["held", "no-ares"].includes(attempt.state.phase) && Boolean(aresFaultOf(scenarioOf(attempt))?.isTransient);

export function emvAuthenticationOf(attempt: Purchase): Authentication {
  const byResult = allowedByResult(attempt);
  // A merchant that never took the result has nothing to claim.
  const lacksResult = hasRreqFailed(attempt) || hasPeerTimedOut(attempt);
  const allowed = byResult && lacksResult ? [...new Set([...byResult, ...NO_CLAIM])] : byResult;
  const isForged = resultOf(attempt)?.isPlanned && challengeFaultOf(scenarioOf(attempt))?.must;
  return {
    protocol: "v2",
    scheme: schemeOfPurchase(attempt),
    allowed,
    value: acceptedOf(attempt)?.value?.text,
    isNonPayment: transactionOf(attempt).messageCategory === "02",
    owesFallback: isWaitingFor(attempt, "v1-fallback") ? "v1" : undefined,
    invitesRetry: invitesRetry(attempt),
    allowsOtherProtocol: Boolean(byResult?.includes("unauthenticated")) && !isForged,
    advice: adviceFor(attempt, byResult !== undefined),
  };
}
