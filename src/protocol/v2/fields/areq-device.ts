import { JWS } from "./common.js";
import { always, before, betweenDsAndAcs, doubtful, either, is, unless } from "./conditions.js";
import {
  advised,
  array,
  BOOLEAN,
  base64url,
  between,
  codes,
  codesTo,
  digits,
  freeObject,
  matching,
  object,
  oneOf,
  text,
  url,
  YES,
} from "./formats.js";
import { type Condition, inApp, inBrowser, optional, required, since, type Table, when } from "./rule.js";
import { IP, UUID } from "./standards.js";

const DEPTHS = [1, 4, 8, 15, 16, 24, 32, 48];

const COLOUR_DEPTH = advised(oneOf(...DEPTHS.map(String)), (value) => {
  const lower = DEPTHS.findLast((depth) => depth <= Number(value));
  return lower ? `Browsers report depths that the list lacks. Send the nearest lower one: "${lower}".` : undefined;
});

function languageTag(longest: number): ReturnType<typeof text> {
  return advised(text(longest), (value) => {
    const [first = ""] = value.split(/[,;]/);
    const shorter = first.length > longest ? first.slice(0, longest + 1).replace(/[-_][^-_]*$/, "") : first;
    if (shorter.length > longest || !shorter) return undefined;
    const how =
      first === value ? "Drop subtags from the end until it fits" : "Send one tag, not the Accept-Language header";
    return `${how}: "${shorter}".`;
  });
}

const PIXELS = advised(digits(1, 6), (value) =>
  /^\d{1,6}(\.\d+|px)$/.test(value) ? `Send a whole number: "${Math.round(Number.parseFloat(value))}".` : undefined,
);

const TIME_ZONE = advised(
  matching(/^([+-]\d{1,4}|\d{1,5})$/, "minutes from local time to UTC, such as -120"),
  () => "Send what new Date().getTimezoneOffset() gives, as a string. It is positive west of UTC.",
);

const HEADER = advised(text(2048), () => "Cut the header to 2048 characters.");

const hasScript = is("browserJavascriptEnabled", true);
const fromScript = either(before("2.2.0", always), hasScript);

export const BROWSER: Table = inBrowser({
  notificationURL: required(url(256)),
  threeDSCompInd: required(oneOf("Y", "N", "U")),
  browserAcceptHeader: required(HEADER),
  browserUserAgent: required(HEADER),
  browserIP: optional(IP),
  browserLanguage: when(either(before("2.3.1", always), hasScript), {
    "2.1.0": languageTag(8),
    "2.3.1": languageTag(35),
  }),
  browserColorDepth: when(fromScript, { "2.1.0": COLOUR_DEPTH, "2.3.1": between(1, 99) }),
  browserJavaEnabled: when(fromScript, BOOLEAN),
  browserScreenHeight: when(fromScript, PIXELS),
  browserScreenWidth: when(fromScript, PIXELS),
  browserTZ: when(fromScript, TIME_ZONE),
  ...since("2.2.0", { browserJavascriptEnabled: required(BOOLEAN) }),
  ...since("2.3.1", {
    acceptLanguage: required(array(text(100), 99)),
    threeDSMethodId: optional(UUID),
    deviceId: optional(text(64)),
    userId: optional(text(64)),
    threeDSRequestorSpcSupport: optional(YES),
    payeeOrigin: when(is("threeDSRequestorSpcSupport", "Y"), url(2048)),
    spcIncompInd: optional(codes([1, 3])),
  }),
});

const RENDER_OPTIONS = object({
  sdkInterface: when(doubtful(always), codes([1, 3])),
  sdkUiType: when(doubtful(always), { "2.1.0": array(codes([1, 5]), 5), "2.3.1": array(codes([1, 7]), 7) }),
  ...since("2.3.1", { sdkAuthenticationType: optional(array(codesTo(11), 99)) }),
});

const JWE = {
  ...matching(/^[\w-]+\.[\w-]*\.[\w-]+\.[\w-]+\.[\w-]+$/, "a compact JWE of up to 64000 characters"),
  longest: 64_000,
  advise: (value: string): string =>
    value.length > 64_000
      ? "Collect less device data."
      : "Pass on the SDK's device data unchanged: five base64url parts, joined by dots, with no padding.",
};

/** Where the link is not known, decrypted device data shows that the AReq has passed the DS. */
const isPastDs: Condition = ({ link }, areq) => (!link && areq.deviceInfo ? { because: "" } : undefined);

export const APP: Table = inApp({
  sdkAppID: required(UUID),
  sdkTransID: required(UUID),
  sdkReferenceNumber: required(text(32)),
  sdkMaxTimeout: required(between(5, 99, 2)),
  sdkEphemPubKey: required(freeObject(256)),
  sdkEncData: { ...when(unless(always, isPastDs), JWE), link: "server-ds" },
  deviceInfo: when(betweenDsAndAcs, base64url(64_000)),
  deviceRenderOptions: required(RENDER_OPTIONS),
  ...since("2.3.1", {
    appIp: optional(IP),
    sdkType: required(codesTo(2)),
    defaultSdkType: when(
      is("sdkType", "01"),
      object({ sdkVariant: when(doubtful(always), codesTo(1)), wrappedInd: optional(YES) }),
    ),
    splitSdkType: when(
      is("sdkType", "02"),
      object({ sdkVariant: when(doubtful(always), codesTo(3)), limitedInd: optional(YES) }),
    ),
    sdkServerSignedContent: when(is("sdkType", "02"), JWS),
  }),
});
