import { type Purchase, scenarioOf } from "../../purchase/v2/purchase.js";
import { describeAres } from "../../scenarios/v2/describe.js";
import { type AllowedOutcome, NO_CLAIM } from "../../scenarios/v2/faults.js";
import { allowedOutcomesOf, aresFaultOf, challengeFaultOf, OUTCOMES_BY_STATUS } from "../../scenarios/v2/scenario.js";

function dutiesByResult(attempt: Purchase): AllowedOutcome[] | undefined {
  const { areqAt, ares, result, dialog, expectedErro } = attempt.state;
  const scenario = scenarioOf(attempt);
  if (!areqAt) return undefined;
  if (!ares) return (aresFaultOf(scenario)?.replacesAres && scenario.must) || NO_CLAIM;
  if (ares.status !== "C" && ares.status !== "D")
    return ares.isPlanned ? allowedOutcomesOf(scenario) : OUTCOMES_BY_STATUS[ares.status];
  // These end the purchase for the merchant before any RReq does.
  if (aresFaultOf(scenario)?.must || expectedErro) return allowedOutcomesOf(scenario);
  if (result) return result.isPlanned ? allowedOutcomesOf(scenario) : OUTCOMES_BY_STATUS[result.status];
  // A merchant's own timer may be shorter than the ACS's.
  return dialog && scenario.challenge?.cardholder === "leaves" ? ["decline"] : undefined;
}

/** What the merchant may do, by what really happened. Undefined while the purchase has no result yet. */
export function dutiesNow(attempt: Purchase): AllowedOutcome[] | undefined {
  const { delivery, hasTimedOut } = attempt.state;
  const duties = dutiesByResult(attempt);
  // A merchant that never took the result has nothing to claim.
  return duties && (delivery?.hasFailed || hasTimedOut) ? [...new Set([...duties, ...NO_CLAIM])] : duties;
}

/** Points at the check that the merchant lacks, where the scenario has a fault. */
export function adviceFor(attempt: Purchase): string {
  const scenario = scenarioOf(attempt);
  const { ares, result, expectedErro } = attempt.state;
  if (aresFaultOf(scenario)?.must) return `${describeAres(scenario)} Detect that, and make no claim of authentication.`;
  if (ares?.status !== "C" && ares?.status !== "D")
    return "Decide by the ARes's transStatus, and pass on its eci and authenticationValue.";
  const played = result?.isPlanned || expectedErro ? challengeFaultOf(scenario)?.does : undefined;
  const rule = "Decide by the first valid RReq alone. The CRes is unsigned, and must not be trusted.";
  return played ? `${played} ${rule}` : rule;
}
