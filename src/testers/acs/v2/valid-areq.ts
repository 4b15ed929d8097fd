// A valid AReq as a DS sends it to an ACS.

import { randomInt, randomUUID } from "node:crypto";
import { areqFields, browserFields } from "../../../clients/v2/requests.js";
import { currencyOf } from "../../../protocol/iso-codes.js";
import { encodeField } from "../../../protocol/v2/form.js";
import type { Channel, Fields } from "../../../protocol/v2/message.js";
import { CHANNELS } from "../../../protocol/v2/message.js";
import type { Version } from "../../../protocol/v2/versions.js";
import { isAtLeast } from "../../../protocol/v2/versions.js";
import type { AcsChannel } from "../../../scenarios/v2/issuer/acs-case.js";
import type { EmvTestRequest } from "./test-request.js";

export const SDK_REFERENCE_NUMBER = "PIT_SIMULATOR_SDK";

const DEVICE_CHANNELS: Record<AcsChannel, Channel> = {
  app: CHANNELS.app,
  browser: CHANNELS.browser,
  "3ri": CHANNELS.requestor,
};

const DEVICE_DATA = {
  DD: {
    C001: "Android",
    C002: "PIT Simulator",
    C003: "Android",
    C004: "14",
    C005: "en-US",
    C006: "0",
    C008: "1080x2400",
  },
  DPNA: { C010: "RE01", C011: "RE03", C012: "RE03" },
};

export interface AreqTerms extends Pick<EmvTestRequest, "merchant" | "currency" | "deviceInfo"> {
  version: Version;
  channel: AcsChannel;
  isPayment: boolean;
  screens?: "native" | "html";
  threeDSServerTransID: string;
  card: string;
  expiry?: string;
  dsUrl: string;
  notificationUrl: string;
  sdkPublicJwk?: Fields;
}

function appFields({ version, screens, deviceInfo, sdkPublicJwk }: AreqTerms): Fields {
  const isLatest = isAtLeast(version, "2.3.1");
  const native = ["01", "02", "03", "04", ...(isLatest ? ["07"] : [])];
  const html = screens === "native" ? [] : ["05", ...(isLatest ? ["06"] : [])];
  return {
    sdkAppID: randomUUID(),
    sdkTransID: randomUUID(),
    sdkReferenceNumber: SDK_REFERENCE_NUMBER,
    sdkMaxTimeout: "60",
    sdkEphemPubKey: sdkPublicJwk,
    deviceInfo: encodeField(JSON.stringify(deviceInfo ?? { DV: isLatest ? "1.6" : "1.1", ...DEVICE_DATA })),
    deviceRenderOptions: {
      sdkInterface: { native: "01", html: "02", both: "03" }[screens ?? "both"],
      sdkUiType: [...native, ...html].sort(),
    },
    ...(isLatest && { sdkType: "01", defaultSdkType: { sdkVariant: "01" } }),
  };
}

/** What the tester chose, in place of the demo shop's. */
function chosenFields({ merchant = {}, currency = "", expiry }: AreqTerms): Fields {
  const money = currencyOf(currency);
  return {
    acquirerBIN: merchant.acqBIN,
    acquirerMerchantID: merchant.merID,
    merchantName: merchant.name,
    threeDSRequestorName: merchant.name,
    threeDSRequestorURL: merchant.url,
    merchantCountryCode: merchant.country,
    acquirerCountryCode: merchant.country,
    cardExpiryDate: expiry,
    // With no final zero, a page that puts the point in the wrong place cannot show the right amount by chance.
    purchaseAmount: String(randomInt(100, 1000) * 10 + randomInt(1, 10)),
    purchaseCurrency: money?.number,
    purchaseExponent: money && String(money.digits),
  };
}

export function validAreq(terms: AreqTerms): Fields {
  const { version, channel, card, threeDSServerTransID, dsUrl, notificationUrl } = terms;
  const isAccountCheck = channel === "3ri" && version === "2.1.0";
  const device = { app: appFields, browser: () => browserFields(version, notificationUrl, "U"), "3ri": () => ({}) };
  const input = {
    threeDSServerTransID,
    version,
    card,
    deviceChannel: DEVICE_CHANNELS[channel],
    messageCategory: terms.isPayment && !isAccountCheck ? "01" : "02",
    threeDSServerURL: "https://3ds-server.example/results",
  };
  const usual = areqFields(input, device[channel](terms));
  const chosen = chosenFields(terms);
  const fields = Object.entries(usual).flatMap(([name, value]) =>
    value === undefined ? [] : [[name, chosen[name] ?? value]],
  );
  return {
    ...Object.fromEntries(fields),
    dsTransID: randomUUID(),
    dsReferenceNumber: "PIT_SIMULATOR_DS",
    dsURL: isAccountCheck ? undefined : dsUrl,
  };
}

/** For a case that asks only which fields an AReq has. */
export function sampleAreq(version: Version, channel: AcsChannel): Fields {
  const url = "https://shop.example/";
  const terms = { threeDSServerTransID: randomUUID(), card: "4".repeat(16), dsUrl: url, notificationUrl: url };
  return validAreq({ ...terms, version, channel, isPayment: true, sdkPublicJwk: {} });
}
