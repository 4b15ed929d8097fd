import type { ExpectationName } from "../../../verdict/expectation-names.js";
import type { AcsCase } from "./acs-case.js";

/** What the simulator must see of an ACS before this case passes. A PARes adds its PATransReq; an Error has none. */
export function acsExpectationsOf({ untrustedDs, judges, pages, cavvKeys, isUnplayable }: AcsCase): ExpectationName[] {
  if (untrustedDs) return ["refusal"];
  if (judges === "VERes") return ["veres"];
  const names: ExpectationName[] = ["veres", "send-pareq", "pares"];
  if (pages) names.push("pages");
  if (cavvKeys) names.push("vcms");
  if (isUnplayable) names.push("weak-browser");
  return names;
}
