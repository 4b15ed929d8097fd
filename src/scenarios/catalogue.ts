import type { Case } from "../log/model.js";
import { type AcsCase, DEFAULT_CARDS, describeAnswers, describeCardholder } from "./acs-case.js";
import { findAcsCase } from "./acs-cases.js";
import { describeBehaviour, describeMust, sampleCardOf } from "./describe.js";
import type { CardRange, Scenario } from "./scenario.js";

/** A case in words, for the pages, the API and the docs. */
export interface CaseInfo extends Case {
  /** For a range, its first card. */
  card?: string;
  range?: CardRange;
  flow?: Scenario["flow"];
  /** Where the card's prefix does not decide. */
  scheme?: Scenario["scheme"];
  /** What the simulator does. */
  does?: string;
  /** What the product under test must do. */
  must?: string;
}

function describeSending(acsCase: AcsCase): string {
  const { change, version, expiredCertificate, judges } = acsCase;
  if (expiredCertificate) return "Sends a VEReq with an expired client certificate, then with a valid one.";
  const valid = `Sends a valid ${judges === "VERes" ? "VEReq" : "VEReq and PAReq"}${version === "1.0.1" ? " of version 1.0.1" : ""}.`;
  const sends = change ? `Sends a ${change.message} whose ${change.path} is ${change.title}.` : valid;
  return judges === "VERes" ? sends : `${sends} ${describeCardholder(acsCase)}`;
}

export function describeCase(each: Case): CaseInfo {
  const { id, title, group, side, required, condition, hasOutcome } = each;
  const info = { id, title, group, side, required, condition, hasOutcome };
  const acsCase = side === "acs" ? findAcsCase(id) : undefined;
  if (acsCase)
    return {
      ...info,
      card: DEFAULT_CARDS[acsCase.card],
      does: describeSending(acsCase),
      must: `${describeAnswers(acsCase)}.`,
    };
  const scenario: Scenario = each;
  if (!hasOutcome && !scenario.flow) return info;
  const { range, flow, scheme } = scenario;
  return {
    ...info,
    card: sampleCardOf(scenario),
    range,
    flow,
    scheme,
    does: describeBehaviour(scenario),
    must: describeMust(scenario),
  };
}
