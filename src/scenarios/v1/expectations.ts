import type { ExpectationName } from "../../verdict/expectation-names.js";
import { gatewayExpectations } from "../gateway-part.js";
import type { Scenario } from "./scenario.js";
import { reachesAcs } from "./scenario.js";

/** What the simulator must see of a merchant before this case passes, in order. */
export function expectationsOf(scenario: Scenario): ExpectationName[] {
  const { flow, ds } = scenario;
  if (flow) return [flow === "card-ranges" ? "crreq" : "fallback"];
  const names: ExpectationName[] = ["vereq"];
  if (ds?.fault === "silent" && !ds.error && ds.delaySeconds !== 0) names.push("hang-up");
  else if (ds?.delaySeconds) names.push("slow-answer");
  names.push("planned-veres");
  if (reachesAcs(scenario)) names.push("pareq", "planned-pares");
  return [...names, ...gatewayExpectations(scenario.gateway, false)];
}

/** Whether the scenario asks more of the ACS than a plain PARes Y. */
export const hasAcsPart = ({ acs = {}, page = {} }: Scenario): boolean =>
  [...Object.values(acs), ...Object.values(page)].some(Boolean);
