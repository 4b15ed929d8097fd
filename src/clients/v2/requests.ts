import { randomUUID } from "node:crypto";
import { encodeField } from "../../protocol/v2/form.js";
import { CHANNELS, type Fields, formatDate, idsOf } from "../../protocol/v2/message.js";
import { isAtLeast, type Version } from "../../protocol/v2/versions.js";
import { DEMO_MERCHANT } from "../../scenarios/demo-merchant.js";
import { RECURRING } from "../../scenarios/v2/extra-parts.js";

const REFERENCE_NUMBER = "PIT_DEMO_3DS_SERVER";
export const DECOUPLED_MINUTES = 10;

/** What the card schemes want to know of a cardholder, though EMV leaves it optional. */
const CARDHOLDER = {
  cardholderName: "Test Cardholder",
  email: "cardholder@example.com",
  billAddrLine1: "1 Test Street",
};

/** What an AReq is built from. */
export interface AreqInput {
  threeDSServerTransID: string;
  version: Version;
  card: string;
  deviceChannel: string;
  messageCategory: string;
  threeDSServerURL: string;
  threeRIInd?: string;
  threeDSRequestorChallengeInd?: string;
  threeDSRequestorDecReqInd?: string;
}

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
export function browserFields(version: Version, notificationURL: string, threeDSCompInd: string): Fields {
  return {
    notificationURL,
    threeDSCompInd,
    browserAcceptHeader: "text/html,*/*;q=0.8",
    browserIP: "192.0.2.1",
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

function requestorPreferences(input: AreqInput): Fields {
  const { version } = input;
  // 2.1.0 has the values up to 04.
  const isKnown = isAtLeast(version, "2.2.0") || Number(input.threeDSRequestorChallengeInd) <= 4;
  const preference = isKnown ? input.threeDSRequestorChallengeInd : undefined;
  return {
    threeDSRequestorChallengeInd: preference && isAtLeast(version, "2.3.1") ? [preference] : preference,
    threeDSRequestorDecReqInd: input.threeDSRequestorDecReqInd,
    threeDSRequestorDecMaxTime: input.threeDSRequestorDecReqInd && String(DECOUPLED_MINUTES).padStart(5, "0"),
  };
}

/** A monthly payment with no fixed amount. */
function recurringTerms(version: Version, now: string): Fields {
  if (isAtLeast(version, "2.3.1")) return { recurringInd: { amountInd: "02", frequencyInd: "02" } };
  return { recurringExpiry: `${Number(now.slice(0, 4)) + 1}1231`, recurringFrequency: "28" };
}

/** `device` is what the browser or the SDK adds. */
export function areqFields(input: AreqInput, device: Fields): Fields {
  const { threeDSServerTransID, threeDSServerURL, card, version } = input;
  const isPayment = input.messageCategory !== "02";
  const hasCardholder = input.deviceChannel !== CHANNELS.requestor;
  // In 2.1.0, 3RI only verifies an account: it has no amount, and nothing follows it.
  const isAccountCheck = !hasCardholder && version === "2.1.0";
  const now = formatDate(Date.now());
  const amount = { purchaseAmount: "12345", purchaseCurrency: "840", purchaseExponent: "2", purchaseDate: now };
  return {
    messageType: "AReq",
    messageVersion: version,
    threeDSServerTransID,
    threeDSServerRefNumber: REFERENCE_NUMBER,
    threeDSServerURL: isAccountCheck ? undefined : threeDSServerURL,
    deviceChannel: input.deviceChannel,
    messageCategory: input.messageCategory,
    threeDSRequestorID: DEMO_MERCHANT.merID,
    threeDSRequestorName: DEMO_MERCHANT.name,
    threeDSRequestorURL: DEMO_MERCHANT.url,
    ...(hasCardholder
      ? { threeDSRequestorAuthenticationInd: isPayment ? "01" : "04" }
      : { threeRIInd: input.threeRIInd ?? (isPayment && !isAccountCheck ? "11" : "05") }),
    ...(input.threeRIInd === RECURRING && recurringTerms(version, now)),
    ...requestorPreferences(input),
    acctNumber: card,
    cardExpiryDate: `${Number(now.slice(2, 4)) + 3}12`,
    ...CARDHOLDER,
    acquirerBIN: DEMO_MERCHANT.acqBIN,
    acquirerMerchantID: DEMO_MERCHANT.merID,
    mcc: "5999",
    merchantName: DEMO_MERCHANT.name,
    merchantCountryCode: DEMO_MERCHANT.country,
    ...(isAtLeast(version, "2.3.1") && { acquirerCountryCode: DEMO_MERCHANT.country, acquirerCountryCodeSource: "01" }),
    ...(isPayment && !isAccountCheck && amount),
    ...device,
  };
}

/** The value of the form field threeDSMethodData. */
export const methodData = (threeDSServerTransID: string, threeDSMethodNotificationURL: string): string =>
  encodeField({ threeDSServerTransID, threeDSMethodNotificationURL });

/** A browser's CReq, for a frame of 390 by 400. `transaction` holds the ids of the AReq and the ARes. */
export function browserCreqFields(messageVersion: Version, transaction: Fields): Fields {
  const { threeDSServerTransID, acsTransID } = transaction;
  return { messageType: "CReq", messageVersion, threeDSServerTransID, acsTransID, challengeWindowSize: "02" };
}

export function rresFields(messageVersion: Version, transaction: Fields, resultsStatus: string = "01"): Fields {
  const { sdkTransID, ...ids } = idsOf(transaction);
  return {
    messageType: "RRes",
    messageVersion,
    ...ids,
    sdkTransID: isAtLeast(messageVersion, "2.2.0") ? sdkTransID : undefined,
    resultsStatus,
  };
}
