// Cases in which one order takes two purchases: a step-up after a soft decline, and the charge of a saved card.

import type { Finding } from "../../common/finding.js";
import { NOTHING } from "../../common/finding.js";
import type { Simulator } from "../../http/simulator.js";
import { CHANNELS, type Fields, objectsOf, textOf, textsOf } from "../../protocol/v2/message.js";
import type { EmvScenario } from "../../scenarios/v2/scenario.js";
import type { Attempt } from "../../verdict/attempt.js";
import { verdictOf } from "../../verdict/attempt.js";
import { wrongPayment } from "../../verdict/business-impact.js";
import { UNMATCHED } from "../../verdict/case.js";
import { isOpen, meet } from "../../verdict/expectations.js";
import { wasSoftDeclined } from "../../verdict/ledger.js";
import { challengeOf, isEmvPurchase, type Purchase, resultOf, scenarioOf } from "./purchase.js";

const MOST_OF_ONE_CARD = 200;

const indicatorsOf = (areq: Fields): string[] => textsOf(areq, "threeDSRequestorChallengeInd");
const asksForChallenge = (areq: Fields): boolean => indicatorsOf(areq).some((each) => each === "03" || each === "04");

/** The scenario as it is played for this AReq. */
export function scenarioForAreq(scenario: EmvScenario, areq: Fields): EmvScenario {
  const { answer, laterCharge, needsAmount } = scenario.gateway ?? {};
  if (answer === "soft-decline" && indicatorsOf(areq).includes("04"))
    return {
      ...scenario,
      ares: { status: "C" },
      challenge: {},
      must: undefined,
      gateway: { needsAmount, follows: "soft-decline" },
    };
  if (!laterCharge) return scenario;
  const frictionless: EmvScenario = { ...scenario, ares: { status: "Y" }, challenge: undefined, must: undefined };
  if (areq.deviceChannel === CHANNELS.requestor)
    return { ...frictionless, needs: undefined, gateway: { needsAmount, follows: "saved-card" } };
  return asksForChallenge(areq) ? scenario : frictionless;
}

function noChallengeAsked(areq: Fields): Finding {
  const problem = "The AReq that saves the card asks for no challenge, so the cardholder got none.";
  return wrongPayment("no-challenge", "threeDSRequestorChallengeInd", problem, "issuerDeclines", {
    actual: indicatorsOf(areq).join(", ") || NOTHING,
    expected: "03 or 04",
    fix: "Later charges rest on this authentication, so ask for a challenge with threeDSRequestorChallengeInd 04.",
  });
}

/** A 3RI purchase with a sound reference passes, and a pass clears earlier failures. So a failed save gives none. */
function checkPriorReference(others: Attempt[], areq: Fields): Finding[] {
  const isSaved = (each: Purchase): boolean =>
    challengeOf(each) !== undefined && resultOf(each)?.status === "Y" && verdictOf(each) !== "failed";
  const known = others
    .filter(isEmvPurchase)
    .filter(isSaved)
    .flatMap(({ keys }) => keys.acsTransID ?? []);
  const sent = objectsOf(areq, "threeDSRequestorPriorAuthenticationInfo").flatMap(
    (info) => textOf(info, "threeDSReqPriorRef") ?? [],
  );
  if (sent.some((id) => known.includes(id.toLowerCase()))) return [];
  const problem = `The 3RI AReq has ${sent.length > 0 ? "a prior reference that is not" : "no prior reference. It needs"} the acsTransID of a passed challenge that saved this card.`;
  return [
    wrongPayment("prior-reference", "threeDSReqPriorRef", problem, "issuerDeclines", {
      actual: sent.join(", ") || NOTHING,
      expected: known[0] ?? "a passed challenge first",
      fix: "Keep the acsTransID of the authentication that saved the card, and send it in threeDSRequestorPriorAuthenticationInfo.",
    }),
  ];
}

async function noteStepUp({ log }: Simulator, attempt: Purchase, others: Attempt[]): Promise<void> {
  const declined = others.find(
    (each) => isOpen(each, "step-up") && wasSoftDeclined(each) && verdictOf(each) !== "failed",
  );
  const [previous] = others;
  // The soft decline may have been that of a try at an exemption, which has no purchase.
  const followsExemption = previous?.caseId === UNMATCHED && wasSoftDeclined(previous);
  if (declined) await log.change(declined, (current) => meet(current, "step-up"));
  else if (!followsExemption)
    attempt.skipReason =
      "This AReq mandated a challenge with no soft decline of a sound purchase before it, so no step-up was tested.";
}

/** Ties an accepted AReq to the earlier purchase of its order. */
export async function followOrder(simulator: Simulator, attempt: Purchase, areq: Fields): Promise<Finding[]> {
  const { laterCharge, follows } = scenarioOf(attempt).gateway ?? {};
  if (laterCharge) return asksForChallenge(areq) ? [] : [noChallengeAsked(areq)];
  if (!follows) return [];
  const others = simulator.log.attempts
    .withCard(attempt.run, attempt.card ?? "", MOST_OF_ONE_CARD)
    .filter(({ id }) => id !== attempt.id);
  if (follows === "saved-card") return checkPriorReference(others, areq);
  await noteStepUp(simulator, attempt, others);
  return [];
}
