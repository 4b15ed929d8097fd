// What the built-in ACS makes of a valid AReq, as a scenario that the rest of the EMV ACS then plays.
import type { Log } from "../../../log/log.js";
import { type Fields, textOf, textsOf } from "../../../protocol/v2/message.js";
import { isEmvPurchase, issuerOf, type Purchase, resultOf } from "../../../purchase/v2/purchase.js";
import { renderingFor } from "../../../purchase/v2/rendering.js";
import { BUILT_IN_ACS_CASE, BUILT_IN_EMV_CARDS } from "../../../scenarios/built-in-acs.js";
import { DEVICE_CHANNELS } from "../../../scenarios/v2/faults.js";
import { type Behaviour, type EmvScenario, screensOf } from "../../../scenarios/v2/scenario.js";
import type { Areq } from "../ares.js";
import type { Timers } from "./profile.js";

const INDICATORS = { dataOnly: "06", trustListed: "08", offerTrustList: "09" };
/** Mandated; trust-listed where the card's list lacks the merchant; and the requests for a prompt or a challenge. */
const CHALLENGED = ["04", "08", "09", "12", "13", "14"];
/** How many of a card's latest transactions make up its trust list. */
const REMEMBERED = 200;
/** The most that threeDSRequestorDecMaxTime can ask for. The AReq's own time then ends the wait. */
const LONGEST_DECOUPLED_SECONDS = 10_080 * 60;

const CHALLENGE: Behaviour = { ares: { status: "C" } };

const BEHAVIOURS: Record<keyof typeof BUILT_IN_EMV_CARDS, Behaviour> = {
  frictionless: { ares: { status: "Y" } },
  challenge: CHALLENGE,
  attempt: { ares: { status: "A" } },
  denied: { ares: { status: "N" } },
  unavailable: { ares: { status: "U" } },
  rejected: { ares: { status: "R" } },
  outOfBand: { ...CHALLENGE, challenge: { screens: ["out-of-band"] } },
  decoupled: { ares: { status: "D" }, challenge: { seconds: LONGEST_DECOUPLED_SECONDS } },
};

const BY_CARD = new Map(
  Object.entries(BUILT_IN_EMV_CARDS).map(([role, card]) => [card, BEHAVIOURS[role as keyof typeof BEHAVIOURS]]),
);

const asks = (areq: Fields, ...indicators: string[]): boolean =>
  textsOf(areq, "threeDSRequestorChallengeInd").some((each) => indicators.includes(each));

export const asksToOfferTrustList = (areq: Fields): boolean => asks(areq, INDICATORS.offerTrustList);

/** Whether the AReq claims the trust list, and the cardholder did put this merchant on it in a passed challenge. */
export function isTrustListed({ attempts }: Log, { run, card, merchantId }: Purchase, areq: Fields): boolean {
  if (!card || !asks(areq, INDICATORS.trustListed)) return false;
  return attempts
    .withCard(run, card, REMEMBERED)
    .filter(isEmvPurchase)
    .some(
      (each) => each.merchantId === merchantId && issuerOf(each)?.trust === "agreed" && resultOf(each)?.status === "Y",
    );
}

function weighIndicator(usual: Behaviour, areq: Fields, isListed: boolean): Behaviour {
  const status = usual.ares?.status;
  if (status !== "Y" && status !== "C" && status !== "D") return usual;
  if (asks(areq, INDICATORS.dataOnly)) return { ares: { status: "I" } };
  if (isListed) return BEHAVIOURS.frictionless;
  const canChallenge = areq.deviceChannel !== DEVICE_CHANNELS["3ri"];
  return status === "Y" && canChallenge && asks(areq, ...CHALLENGED) ? CHALLENGE : usual;
}

/** A final answer, where the AReq leaves no way to reach the cardholder. */
function unreachable(wanted: Behaviour, { fields, version }: Areq): Behaviour | undefined {
  const status = wanted.ares?.status;
  if (status === "D" && !/^[YB]$/.test(textOf(fields, "threeDSRequestorDecReqInd") ?? ""))
    return { ares: { status: "N", reason: "23" } };
  if (status !== "C") return undefined;
  if (fields.deviceChannel === DEVICE_CHANNELS["3ri"]) return { ares: { status: "N", reason: "15" } };
  const canShow = fields.deviceChannel !== DEVICE_CHANNELS.app || renderingFor(screensOf(wanted), fields, version);
  return canShow ? undefined : { ares: { status: "U", reason: "03" } };
}

export const NO_DECISION: EmvScenario = { ...BUILT_IN_ACS_CASE, protocol: "v2" };

/** Undefined for a card that is not this issuer's. */
export function scenarioFor(areq: Areq, timers: Timers, isListed: boolean): EmvScenario | undefined {
  const usual = BY_CARD.get(areq.card);
  if (!usual) return undefined;
  const wanted = weighIndicator(usual, areq.fields, isListed);
  const { ares, challenge } = unreachable(wanted, areq) ?? wanted;
  return {
    ...NO_DECISION,
    ares,
    challenge: { creqSeconds: timers.firstCreqSeconds, seconds: timers.stepSeconds, ...challenge },
  };
}
