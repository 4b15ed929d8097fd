import type { ExpectationName } from "../../verdict/expectation-names.js";
import { gatewayExpectations } from "../gateway-part.js";
import { needsBrowser } from "./browser-parts.js";
import type { EmvScenario } from "./scenario.js";
import { aresFaultOf, challengeFaultOf, goesOn } from "./scenario.js";

function afterAres(scenario: EmvScenario): ExpectationName[] {
  const [inAres, inChallenge] = [aresFaultOf(scenario), challengeFaultOf(scenario)];
  const { ares, challenge } = scenario;
  const erro: ExpectationName[] = inAres?.erro ? ["erro"] : [];
  if (scenario.fallsBack) return ["v1-fallback"];
  if (inAres?.replacesAres || (ares?.status !== "C" && ares?.status !== "D")) return erro;
  if (!goesOn(scenario)) return [inAres?.erro ? "erro" : "no-creq", "rres"];
  const refusal: ExpectationName[] = challenge?.fault === "rreq-no-certificate" ? ["rreq-refusal"] : [];
  if (ares.status === "D") return ["decoupled", ...refusal, "rres"];
  if (inChallenge?.place === "first-cres") return ["creq", "erro", "challenge", "rres"];
  const rres: ExpectationName[] = challenge?.fault === "no-rreq" ? [] : [...refusal, "rres"];
  // A shop may close the challenge's frame once it has the RReq, so the last CRes is needed only where it has the fault.
  return ["creq", "challenge", ...rres, ...(inChallenge?.place === "last-cres" ? (["cres"] as const) : [])];
}

/** What the simulator must see of a merchant before this case passes, in order. */
export function expectationsOf(scenario: EmvScenario): ExpectationName[] {
  const { ranges, pres, ares } = scenario;
  if (ranges) return ranges === "large" ? ["preq", "serial-back"] : ranges === "empty" ? ["preq", "erro"] : ["preq"];
  const names: ExpectationName[] = pres?.method ? ["method", "areq"] : ["areq"];
  if (ares?.fault === "silent" && ares.delaySeconds !== 0) names.push("give-up");
  else if (ares?.delaySeconds) names.push("late-ares");
  const inBrowser: ExpectationName[] = needsBrowser(scenario) ? ["browser"] : [];
  return [
    ...names,
    "planned-ares",
    ...afterAres(scenario),
    ...inBrowser,
    ...gatewayExpectations(scenario.gateway, true),
  ];
}
