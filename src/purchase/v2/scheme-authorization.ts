// What a card scheme wants in the authorization of an EMV purchase, besides the ECI and the value.
import { type Finding, NOTHING, warning } from "../../common/finding.js";
import type { Simulator } from "../../http/simulator.js";
import { underSetting } from "../../schemes/rule-settings.js";
import type { Attempt } from "../../verdict/attempt.js";
import { wrongOutcome } from "../../verdict/business-impact.js";
import type { Authorization } from "../../verdict/outcome.js";
import { isEmvPurchase, scenarioOf } from "./purchase.js";
import { rulingSchemeOf, schemeRulesOf } from "./scheme-rules.js";

/** An outcome only tells of an authorization, and has no field for the version. */
export function checkSchemeAuthorization(
  simulator: Pick<Simulator, "tables">,
  attempt: Attempt,
  sent: Authorization,
  seenAs: "gateway" | "outcome",
): Finding[] {
  if (!isEmvPurchase(attempt) || sent.decision !== "authorize" || !sent.cavv) return [];
  const passOn = (name: string): Pick<Finding, "actual" | "expected" | "fix"> => ({
    actual: NOTHING,
    expected: `the ${name} of the ARes`,
    fix: `Keep the ${name} of the ARes, and send it with the authenticationValue.`,
  });
  const isNeeded = scenarioOf(attempt).needs?.dsTransID && !sent.dsTransID;
  const problem = "The authorization has no dsTransID.";
  const ofCase = isNeeded ? [wrongOutcome("ds-trans-id", "dsTransID", problem, "badData", passOn("dsTransID"))] : [];
  const scheme = rulingSchemeOf(attempt);
  if (!scheme?.wantsTransactionInAuthorization) return ofCase;
  const lack = (rule: string, field: string, name: string): Finding =>
    warning(`scheme.${rule}`, `Outcome.${field}`, {
      ...passOn(name),
      message: `${scheme.title} wants the ${name} in the authorization.`,
    });
  const breaches = [
    ...(sent.dsTransID || isNeeded ? [] : [lack("ds-trans-id", "dsTransID", "dsTransID")]),
    ...(seenAs === "outcome" || sent.version ? [] : [lack("authorization-version", "version", "messageVersion")]),
  ];
  return [...ofCase, ...underSetting(schemeRulesOf(simulator, attempt), breaches)];
}
