import type { Case } from "../verdict/case.js";
import type { GatewayPart } from "./gateway-part.js";
import { usesGateway, withGatewayWords } from "./gateway-part.js";
import { describeScenario, type ScenarioInfo } from "./v1/describe.js";
import { findAcsCase } from "./v1/issuer/acs-cases.js";
import { describeAcsCase } from "./v1/issuer/describe.js";
import { UNLISTED_CASE } from "./v1/mpi-cases.js";
import { describeEmvScenario, type EmvPlay } from "./v2/describe.js";
import { describeEmvAcsCase, isEmvAcsCase } from "./v2/issuer/acs-cases.js";
import { isEmvScenario } from "./v2/scenario.js";

/** A case in words, for the pages, the API and the docs. Only a case that begins and ends in EMV has `emv`. */
export type CaseInfo = Case &
  ScenarioInfo & {
    /** Set where the case needs the shop's own call to the gateway. */
    gateway?: GatewayPart;
    emv?: EmvPlay;
  };

/** The list of cases has one entry for the unlisted cards of both protocols, and its scenario is only the 1.0.2 half. */
const OF_UNLISTED_CARDS = {
  does: "In EMV, the DS answers with ARes Y, or N if the card fails the Luhn check. In 1.0.2, the ACS answers with PARes A from the attempts server.",
  must: "Authorize with the ECI and the cryptogram of that answer, or decline after N.",
};

export function describeCase(each: Case & { gateway?: GatewayPart }): CaseInfo {
  if (each === UNLISTED_CASE) return { ...describeAuthentication(each), ...OF_UNLISTED_CARDS };
  const [info, { gateway }] = [describeAuthentication(each), each];
  if (!gateway || !usesGateway(gateway)) return info;
  return { ...info, ...withGatewayWords(info, gateway, isEmvScenario(each)), gateway };
}

function describeAuthentication(each: Case): CaseInfo {
  const { id, title, group, plan, side, required, condition, hasOutcome } = each;
  const info = { id, title, group, plan, side, required, condition, hasOutcome };
  if (isEmvScenario(each)) return { ...info, ...describeEmvScenario(each) };
  if (isEmvAcsCase(each)) return { ...info, ...describeEmvAcsCase(each) };
  const acsCase = side === "acs" ? findAcsCase(id) : undefined;
  if (acsCase) return { ...info, ...describeAcsCase(acsCase) };
  return { ...info, ...describeScenario(each) };
}
