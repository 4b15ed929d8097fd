import { areqFields } from "../../clients/v2/requests.js";
import { CHANNELS, type Fields } from "../../protocol/v2/message.js";
import type { EnabledChecks } from "./enabled-checks.js";
import type { Order } from "./order.js";

const MANDATES_CHALLENGE = "04";

function challengeIndOf({ play, scheme }: Order): string | undefined {
  const addsCard = play.messageCategory === "02" && play.deviceChannel !== CHANNELS.requestor;
  return play.threeDSRequestorChallengeInd ?? (addsCard && scheme.challengesNewCards ? MANDATES_CHALLENGE : undefined);
}

/** `device` is what the browser or the SDK adds. */
export function areqOf(order: Order, threeDSServerURL: string, device: Fields, { checks }: EnabledChecks): Fields {
  const { id: threeDSServerTransID, card, version, play } = order;
  const indicators = {
    threeDSRequestorChallengeInd: checks.includes("challenge indicator") ? challengeIndOf(order) : undefined,
    threeRIInd: checks.includes("recurring indicator") ? play.threeRIInd : undefined,
  };
  const areq = areqFields({ ...play, ...indicators, threeDSServerTransID, card, version, threeDSServerURL }, device);
  return checks.includes("schemes' required data") ? areq : { ...areq, cardholderName: undefined, email: undefined };
}
