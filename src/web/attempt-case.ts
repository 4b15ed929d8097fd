import type { Simulator } from "../http/simulator.js";
import { isPurchase, scenarioOf as v1ScenarioOf } from "../purchase/v1/purchase.js";
import { scenarioOf as emvScenarioOf, isEmvPurchase } from "../purchase/v2/purchase.js";
import type { Attempt } from "../verdict/attempt.js";
import { type Case, UNLISTED } from "../verdict/case.js";

/** The case as this attempt played it. An unlisted card's depends on the protocol and on the card's scheme. */
export function caseOf({ tables }: Simulator, attempt: Attempt): Case | undefined {
  const isUnlisted = attempt.caseId === UNLISTED;
  const ownCard = isUnlisted && attempt.card ? { card: attempt.card } : {};
  if (isPurchase(attempt) && (isUnlisted || attempt.state.scenario)) return { ...v1ScenarioOf(attempt), ...ownCard };
  if (isEmvPurchase(attempt) && (isUnlisted || attempt.state.scenario))
    return { ...emvScenarioOf(attempt), ...ownCard };
  return tables.casesOf(attempt.run).find(({ id }) => id === attempt.caseId);
}
