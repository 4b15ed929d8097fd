import type { Simulator } from "../../http/simulator.js";
import type { SchemeRules } from "../../schemes/rule-settings.js";
import { knownSchemeOf, SCHEMES, type Scheme } from "../../schemes/schemes.js";
import { type Purchase, scenarioOf } from "./purchase.js";

/** A scenario's own setting wins over its run's. */
export const schemeRulesOf = ({ tables }: Pick<Simulator, "tables">, attempt: Purchase): SchemeRules =>
  scenarioOf(attempt).schemeRules ?? tables.of(attempt.run).schemeRules;

/** The scheme whose own rules a purchase falls under. A card of an unknown scheme falls under none. */
export function rulingSchemeOf(attempt: Purchase): Scheme | undefined {
  const name = scenarioOf(attempt).scheme ?? knownSchemeOf(attempt.card ?? "");
  return name && SCHEMES[name];
}
