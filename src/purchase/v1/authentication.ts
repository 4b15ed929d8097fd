// What a 1.0.2 purchase has told the merchant so far, for the outcome judge.

import { schemeFor } from "../../scenarios/v1/describe.js";
import { FALLBACK_CASE } from "../../scenarios/v1/mpi-cases.js";
import { acsFaultsOf, allowedOutcomesOf, dsFaultOf, OUTCOMES_BY_STATUS } from "../../scenarios/v1/scenario.js";
import { schemeAsPlayed } from "../../schemes/schemes.js";
import type { AllowedOutcome } from "../../verdict/allowed-outcomes.js";
import { NO_CLAIM } from "../../verdict/allowed-outcomes.js";
import type { Attempt } from "../../verdict/attempt.js";
import type { Authentication, Authorization } from "../../verdict/outcome.js";
import { adviceBeforePares, adviceFor } from "./outcome-advice.js";
import type { Purchase } from "./purchase.js";
import { hasDsAnswered, isInvited, resultOf, scenarioOf } from "./purchase.js";

/** By what really happened. Undefined while the purchase has no result yet. */
function allowedNow(attempt: Attempt<Purchase>): AllowedOutcome[] | undefined {
  const [scenario, result] = [scenarioOf(attempt), resultOf(attempt)];
  if (!hasDsAnswered(attempt)) return NO_CLAIM;
  if (!isInvited(attempt)) return allowedOutcomesOf(scenario);
  if (!result) return undefined;
  if (result.error) return result.isPlanned ? allowedOutcomesOf(scenario) : NO_CLAIM;
  return result.isPlanned ? allowedOutcomesOf(scenario, result.status) : OUTCOMES_BY_STATUS[result.status];
}

export function v1AuthenticationOf(attempt: Attempt<Purchase>, sent: Authorization): Authentication {
  const [scenario, result, allowed] = [scenarioOf(attempt), resultOf(attempt), allowedNow(attempt)];
  const isForged = result?.isPlanned && !result.error && acsFaultsOf(scenario).some(({ must }) => must);
  const hasNoResult = allowed?.some((each) => each === "unauthenticated" || each === "not-enrolled");
  const value = result?.error ? undefined : result?.cavv;
  return {
    protocol: "v1",
    scheme: schemeAsPlayed(schemeFor(scenario, attempt.card ?? sent.pan), value),
    allowed,
    value,
    owesFallback: attempt.caseId === FALLBACK_CASE.id ? "secondary-ds" : undefined,
    invitesRetry: ["held", "answered"].includes(attempt.state.phase) && Boolean(dsFaultOf(scenario)?.isTransient),
    allowsOtherProtocol: Boolean(hasNoResult) && !isForged,
    advice: allowed ? adviceFor(attempt, sent, allowed) : adviceBeforePares(attempt),
  };
}
