import { randomUUID } from "node:crypto";
import { CHANNELS, type Fields, formatDate } from "../../protocol/v2/message.js";
import { isAtLeast, type Version } from "../../protocol/v2/versions.js";
import { DEMO_MERCHANT } from "../../scenarios/demo-merchant.js";
import type { Order } from "./order.js";

const REFERENCE_NUMBER = "PIT_DEMO_3DS_SERVER";
export const DECOUPLED_MINUTES = 10;

export function preqFields(messageVersion: Version, serialNum: string | undefined): Fields {
  const threeDSServerTransID = randomUUID();
  return {
    messageType: "PReq",
    messageVersion,
    threeDSServerTransID,
    threeDSServerRefNumber: REFERENCE_NUMBER,
    serialNum,
  };
}

/** A made-up browser, since the simulator decides nothing by it. */
export function browserFields({ version, returnUrl }: Order, threeDSCompInd: string): Fields {
  return {
    notificationURL: returnUrl,
    threeDSCompInd,
    browserAcceptHeader: "text/html,*/*;q=0.8",
    browserUserAgent: "Mozilla/5.0 (PIT demo)",
    browserLanguage: "en-US",
    browserJavaEnabled: false,
    browserColorDepth: "24",
    browserScreenHeight: "1080",
    browserScreenWidth: "1920",
    browserTZ: "0",
    ...(isAtLeast(version, "2.2.0") && { browserJavascriptEnabled: true }),
    ...(isAtLeast(version, "2.3.1") && { acceptLanguage: ["en-US"] }),
  };
}

function requestorPreferences({ play, version }: Order): Fields {
  const preference = isAtLeast(version, "2.2.0") ? play.threeDSRequestorChallengeInd : undefined;
  return {
    threeDSRequestorChallengeInd: preference && isAtLeast(version, "2.3.1") ? [preference] : preference,
    threeDSRequestorDecReqInd: play.threeDSRequestorDecReqInd,
    threeDSRequestorDecMaxTime: play.threeDSRequestorDecReqInd && String(DECOUPLED_MINUTES).padStart(5, "0"),
  };
}

/** `device` is what the browser or the SDK adds. */
export function areqFields(order: Order, threeDSServerURL: string, device: Fields): Fields {
  const { id, card, version, play } = order;
  const isPayment = play.messageCategory === "01";
  const hasCardholder = play.deviceChannel !== CHANNELS.requestor;
  // In 2.1.0, 3RI only verifies an account: it has no amount, and nothing follows it.
  const isBare = !hasCardholder && version === "2.1.0";
  const now = formatDate(Date.now());
  const amount = { purchaseAmount: "12345", purchaseCurrency: "840", purchaseExponent: "2", purchaseDate: now };
  return {
    messageType: "AReq",
    messageVersion: version,
    threeDSServerTransID: id,
    threeDSServerRefNumber: REFERENCE_NUMBER,
    threeDSServerURL: isBare ? undefined : threeDSServerURL,
    deviceChannel: play.deviceChannel,
    messageCategory: play.messageCategory,
    threeDSRequestorID: DEMO_MERCHANT.merID,
    threeDSRequestorName: DEMO_MERCHANT.name,
    threeDSRequestorURL: DEMO_MERCHANT.url,
    ...(hasCardholder
      ? { threeDSRequestorAuthenticationInd: isPayment ? "01" : "04" }
      : { threeRIInd: isPayment && !isBare ? "11" : "05" }),
    ...requestorPreferences(order),
    acctNumber: card,
    cardExpiryDate: `${Number(now.slice(2, 4)) + 3}12`,
    acquirerBIN: DEMO_MERCHANT.acqBIN,
    acquirerMerchantID: DEMO_MERCHANT.merID,
    mcc: "5999",
    merchantName: DEMO_MERCHANT.name,
    merchantCountryCode: DEMO_MERCHANT.country,
    ...(isAtLeast(version, "2.3.1") && { acquirerCountryCode: DEMO_MERCHANT.country, acquirerCountryCodeSource: "01" }),
    ...(isPayment && !isBare && amount),
    ...device,
  };
}
