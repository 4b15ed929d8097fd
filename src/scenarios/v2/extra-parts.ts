// What the parts of the plan `emv-extra` imply, and how they are put in words.
import type { Version } from "../../protocol/v2/versions.js";
import type { Scheme } from "../../schemes/schemes.js";
import type { Problem } from "../common-fields.js";
import type { ChannelName } from "./faults.js";
import type { Behaviour } from "./scenario.js";

/** The threeRIInd of a recurring payment. */
export const RECURRING = "01";
const ASKS_FOR_TRUST_PROMPT = "09";

/** The threeDSRequestorChallengeInd without which the case is not played. */
export const challengeIndOf = ({ needs, challenge }: Behaviour): string | undefined =>
  needs?.challengeInd ?? (challenge?.trustList ? ASKS_FOR_TRUST_PROMPT : undefined);

export function channelsOfExtraParts({ needs, ares, challenge }: Behaviour): ChannelName[] {
  return [
    ...(needs?.recurring ? (["3ri"] as const) : []),
    ...(ares?.longAcsUrl ? (["browser"] as const) : []),
    ...(challenge?.htmlLink || challenge?.appSwitch ? (["app"] as const) : []),
  ];
}

/** The first version that has every part, where that is not 2.1.0. */
export function lowestVersionOf(behaviour: Behaviour): Version | undefined {
  const { needs, ares, challenge } = behaviour;
  const indicator = challengeIndOf(behaviour) ?? "";
  const is3ri = needs?.channel === "3ri" || needs?.recurring;
  if (challenge?.appSwitch || /^1/.test(indicator) || (indicator && is3ri)) return "2.3.1";
  const isLater = ares?.status === "D" || needs?.recurring || challenge?.trustList || (ares?.cardholderInfo && is3ri);
  return isLater || /^0[5-9]/.test(indicator) || (indicator && ares?.status === "I") ? "2.2.0" : undefined;
}

/** Sentences on what the simulator does. */
export function describeExtraParts({ ares, challenge, schemeRules }: Behaviour, scheme: Scheme): string[] {
  const meaning = scheme.reasons[ares?.reason ?? ""];
  const settings = { warn: "are warnings", error: "are errors", off: "are off" };
  return [
    meaning && `At ${scheme.title}, that reason means: ${meaning}.`,
    ares?.cardholderInfo && `Its cardholderInfo is: ${ares.cardholderInfo}`,
    ares?.longAcsUrl && "The acsURL has nearly 2,048 characters, and a query with several parameters.",
    challenge?.trustList && "The ACS offers to put the merchant on the trust list, and the RReq has the status.",
    challenge?.htmlLink && "The HTML has a link in place of a form.",
    challenge?.appSwitch && "The CRes has an oobAppURL, whose page links back to the merchant's app.",
    schemeRules && `The scheme's rules ${settings[schemeRules]}, whatever the run's setting is.`,
  ].flatMap((sentence) => sentence || []);
}

/** What the merchant must do for them. */
export function stepsOfExtraParts(behaviour: Behaviour): string[] {
  const { needs, ares, challenge, schemeRules } = behaviour;
  const [indicator, version] = [challengeIndOf(behaviour), ares?.status !== "D" && lowestVersionOf(behaviour)];
  return [
    version && `use ${version} or later`,
    indicator && `send threeDSRequestorChallengeInd ${indicator}`,
    needs?.recurring && `send deviceChannel 03 and threeRIInd ${RECURRING}`,
    schemeRules === "error" && "send the data that the scheme requires",
    ares?.reason && ares.reason >= "80" && !ares.fault && "send no Erro",
    ares?.cardholderInfo && "show the cardholderInfo",
    ares?.longAcsUrl && "post the CReq to the whole acsURL",
    challenge?.htmlLink && "send the link's query as challengeHTMLDataEntry",
    challenge?.appSwitch && "send threeDSRequestorAppURL and oobAppURLInd 01 in the first CReq",
    needs?.dsTransID && "put the dsTransID into the authorization",
  ].flatMap((step) => step || []);
}

export function conflictsOfExtraParts(behaviour: Behaviour, scheme: Scheme): Problem[] {
  const { pres, needs, ares = {}, challenge = {} } = behaviour;
  const { status = "Y" } = ares;
  const { screens = ["code"] } = challenge;
  const [indicator, version] = [challengeIndOf(behaviour), lowestVersionOf(behaviour)];
  const isTooOld = version && status !== "D" && pres?.highestVersion && pres.highestVersion < version;
  const isDataOnly = needs?.category === "80";
  const allowsI = !indicator || scheme.informationalIndicators.includes(indicator);
  const needsC = (path: string, isSet: boolean | undefined): Problem => [
    path,
    isSet && status !== "C" && "needs ares.status C.",
  ];
  return [
    ["pres.highestVersion", isTooOld && `the other parts need ${version} or later.`],
    ["needs.challengeInd", status === "I" && !allowsI && `${scheme.title} gives no I after ${indicator}.`],
    ["needs.challengeInd", status === "C" && indicator === "06" && "06 rules out a challenge."],
    ["needs.category", isDataOnly && !scheme.dataOnly && `${scheme.title} has no category 80.`],
    ["needs.category", isDataOnly && status !== "U" && "80 needs ares.status U."],
    ["ares.cardholderInfo", Boolean(ares.cardholderInfo && ares.error) && "cannot go with ares.error."],
    needsC("ares.longAcsUrl", ares.longAcsUrl),
    needsC("challenge.trustList", challenge.trustList),
    needsC("challenge.htmlLink", challenge.htmlLink),
    needsC("challenge.appSwitch", challenge.appSwitch),
    ["challenge.trustList", challenge.trustList && screens.includes("html") && "an HTML screen has no such prompt."],
    ["challenge.htmlLink", challenge.htmlLink && !screens.includes("html") && "needs the screen html."],
    ["challenge.appSwitch", challenge.appSwitch && !screens.includes("out-of-band") && "needs the screen out-of-band."],
  ];
}
