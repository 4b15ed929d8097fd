import type { Version } from "../../protocol/v2/versions.js";
import { SCHEMES, type SchemeName, schemeOf } from "../../schemes/schemes.js";
import { describeOutcomes } from "../../verdict/allowed-outcomes.js";
import type { CardRange } from "../card-range.js";
import type { BrowserParts } from "./browser-parts.js";
import { describeBrowser, mustInBrowser, needsBrowser } from "./browser-parts.js";
import { challengeIndOf, describeExtraParts, lowestVersionOf, RECURRING, stepsOfExtraParts } from "./extra-parts.js";
import { DEVICE_CHANNELS, type InjectedFault, SCREENS } from "./faults.js";
import { publishedCardsOf } from "./published-cards.js";
import {
  allowedOutcomesOf,
  aresFaultOf,
  challengeFaultOf,
  channelOf,
  type EmvScenario,
  goesOn,
  plannedResult,
  screensOf,
} from "./scenario.js";

const RANGES = {
  all: { does: "A PReq with no serialNum gets every range.", must: "Send a valid PReq." },
  changes: { does: "A PReq with a serialNum gets the changes, or none.", must: "Send the last serialNum." },
  large: {
    does: "With ?ranges=large on the DS URL, or when pit test-merchant plays it, the PRes has 50,000 more ranges, gzipped if the PReq asks.",
    must: "Send another PReq with that PRes's serialNum.",
  },
  empty: {
    does: "With ?ranges=empty on the DS URL, or when pit test-merchant plays it, cardRangeData is an empty array.",
    must: "Send Erro 201 or 203.",
  },
};

const METHODS = {
  notifies: { does: "The card's range has a Method URL.", must: "run the Method, and send threeDSCompInd Y" },
  silent: { does: "The card's Method never notifies.", must: "run the Method, and send threeDSCompInd N" },
};

const sampleCardOf = ({ card, range }: EmvScenario): string | undefined => card ?? range?.begin;

export function schemeNameFor(scenario: EmvScenario, card: string = sampleCardOf(scenario) ?? ""): SchemeName {
  return scenario.scheme ?? schemeOf(card);
}

export function describeAres(scenario: EmvScenario): string {
  const { status = "Y", reason, delaySeconds, fault } = scenario.ares ?? {};
  const part = aresFaultOf(scenario);
  const name = status === "I" ? "ARes I" : `ARes ${status}`;
  const sound = `${name}${reason ? `, reason ${reason}` : ""}`;
  const answer = part?.replacesAres ? part.does : `${sound}${part ? `, with ${part.does}` : ""}`;
  return `The DS answers with ${answer}${delaySeconds && fault !== "silent" ? ` after ${delaySeconds} s` : ""}.`;
}

function describeChallenge(scenario: EmvScenario): string {
  const { cardholder = "answers", seconds } = scenario.challenge ?? {};
  const result = plannedResult(scenario);
  if (scenario.ares?.status === "D")
    return `The result is ${result}${cardholder === "leaves" ? ", as if the time had run out" : ""}.`;
  const asks = screensOf(scenario).map((screen) => SCREENS[screen].asks);
  const ending = {
    answers: result === "N" ? "Every answer counts as wrong, and the result is N" : `The result is ${result}`,
    cancels: "The cardholder cancels, and the result is N",
    leaves: `The cardholder walks away, and the ACS times out${seconds ? ` after ${seconds} s` : ""} with N and no CRes`,
  };
  return `The ACS asks for ${asks.join(", then ")}. ${ending[cardholder]}.`;
}

function describeBehaviour(scenario: EmvScenario): string {
  const { method, highestVersion, listed } = scenario.pres ?? {};
  return [
    listed === false && "The card is in no PRes range.",
    method && METHODS[method].does,
    highestVersion && `The card's ACS has no version above ${highestVersion}, and a higher one gets Erro 102.`,
    describeAres(scenario),
    goesOn(scenario) && describeChallenge(scenario),
    challengeFaultOf(scenario)?.does,
    ...describeExtraParts(scenario, SCHEMES[schemeNameFor(scenario)]),
    describeBrowser(scenario),
  ]
    .filter(Boolean)
    .join(" ");
}

export const describeErro = ({ erro = [] }: Pick<InjectedFault, "erro">): string =>
  erro.length > 0 ? `Erro ${erro.join(" or ")}` : "an Erro";

const hasForgedRreq = ({ challenge }: EmvScenario): boolean => challenge?.fault === "rreq-no-certificate";

function describeMust(scenario: EmvScenario): string {
  const { pres, needs, ares, challenge, hasOutcome } = scenario;
  const refused = [aresFaultOf(scenario), challengeFaultOf(scenario)].find((part) => part?.erro);
  const hasSoundRreq = goesOn(scenario) && challenge?.fault !== "no-rreq" && !refused;
  const once = challenge?.fault === "cres-twice" ? ", once" : "";
  const steps = [
    needs?.channel && `send deviceChannel ${DEVICE_CHANNELS[needs.channel]}`,
    needs?.category && `send messageCategory ${needs.category}`,
    pres?.highestVersion && `use no version above ${pres.highestVersion}`,
    pres?.method && METHODS[pres.method].must,
    ...stepsOfExtraParts(scenario),
    ares?.status === "I" &&
      !needs?.challengeInd &&
      "send threeDSRequestorChallengeInd 05, 06 or 07, without which the ARes has Y and the case cannot pass",
    ares?.status === "D" && "send threeDSRequestorDecReqInd Y",
    ares?.fault === "silent" && "time out, and hang up within 60 s",
    refused && `send ${describeErro(refused)}`,
    ares?.status === "C" && !goesOn(scenario) && "send no CReq",
    ares?.status === "C" && !goesOn(scenario) && "answer the RReq that still follows",
    hasForgedRreq(scenario) && "refuse the first RReq, at a threeDSServerURL with HTTPS",
    hasSoundRreq && "answer the RReq",
    ...mustInBrowser(scenario),
    hasOutcome && `${describeOutcomes(allowedOutcomesOf(scenario), SCHEMES[schemeNameFor(scenario)], "v2")}${once}`,
  ];
  return steps.flatMap((step) => (step ? [`${step.charAt(0).toUpperCase()}${step.slice(1)}.`] : [])).join(" ");
}

/** What a merchant or a driver needs in order to play an EMV case. */
export interface EmvPlay {
  /** Set on the cases that are a PReq. */
  ranges?: EmvScenario["ranges"];
  /** What to add to the DS URL, such as `?ranges=large`. */
  dsQuery?: string;
  /** For the AReq. Where a case takes several values, these are the usual ones. */
  deviceChannel: "01" | "02" | "03";
  messageCategory: "01" | "02" | "80";
  threeRIInd?: string;
  /** Set where 2.1.0 cannot play the case. */
  lowestVersion?: Version;
  threeDSRequestorChallengeInd?: string;
  threeDSRequestorDecReqInd?: "Y";
  /** Set where there is a challenge. One who `fails` gives answers until the ACS ends it. */
  cardholder?: "answers" | "fails" | "cancels" | "leaves";
  /** What the shop must be asked to do, in turn, where that is not just to pay. */
  actions?: ("save" | "charge")[];
  /** Set where only the browser of `pit test-merchant` can play the case. */
  browser?: BrowserParts;
  /** Set where the case is skipped unless threeDSServerURL is HTTPS. */
  needsHttps?: true;
  /** The ARes's text, which the shop should show. */
  cardholderInfo?: string;
  /** Set where the first CReq needs threeDSRequestorAppURL and oobAppURLInd 01. */
  appSwitch?: boolean;
  /** Other cards that play the case. */
  publishedCards?: string[];
}

function playOf(scenario: EmvScenario): EmvPlay {
  const { id, ranges, needs, ares, challenge, gateway } = scenario;
  const hasChallenge = (ares?.status === "C" && goesOn(scenario)) || gateway?.answer === "soft-decline";
  const { cardholder = "answers", status } = challenge ?? {};
  const fails = cardholder === "answers" && status === "N";
  return {
    ranges,
    dsQuery: ranges === "large" || ranges === "empty" ? `?ranges=${ranges}` : undefined,
    deviceChannel: DEVICE_CHANNELS[channelOf(scenario) ?? "browser"],
    messageCategory: needs?.category ?? "01",
    threeRIInd: needs?.recurring ? RECURRING : undefined,
    // 2.1.0 has no status I. Its AReq gets Y, so the case is not played.
    lowestVersion: lowestVersionOf(scenario) ?? (scenario.ares?.status === "I" ? "2.2.0" : undefined),
    threeDSRequestorChallengeInd:
      challengeIndOf(scenario) ?? (ares?.status === "I" ? "05" : gateway?.laterCharge ? "04" : undefined),
    threeDSRequestorDecReqInd: ares?.status === "D" ? "Y" : undefined,
    cardholder: !hasChallenge ? undefined : fails ? "fails" : cardholder,
    actions: gateway?.laterCharge ? ["save", "charge"] : undefined,
    browser: needsBrowser(scenario) ? scenario.browser : undefined,
    needsHttps: hasForgedRreq(scenario) || undefined,
    cardholderInfo: ares?.cardholderInfo ?? undefined,
    appSwitch: challenge?.appSwitch,
    publishedCards: publishedCardsOf(id),
  };
}

export interface EmvScenarioInfo {
  card?: string;
  range?: CardRange;
  scheme?: SchemeName;
  does: string;
  must: string;
  emv: EmvPlay;
}

export function describeEmvScenario(scenario: EmvScenario): EmvScenarioInfo {
  const { range, ranges, scheme } = scenario;
  const words = ranges ? RANGES[ranges] : { does: describeBehaviour(scenario), must: describeMust(scenario) };
  return { card: sampleCardOf(scenario), range, scheme, ...words, emv: playOf(scenario) };
}
