// A sound message of each kind in each version, written apart from the field table. A name that ends in ? is optional.
import { areqFor, cardOf, VERSIONS } from "./three-ds-server.js";

export const IDS = {
  threeDSServerTransID: "8a880dc0-d2d2-4067-bcb1-b08d1690b26e",
  dsTransID: "f25084f0-5b16-4c0a-ae5d-b24808a95e4b",
  acsTransID: "d7c1ee99-9478-44a6-b1f2-391e29c6b340",
};
export const SDK_TRANS_ID = "b2385523-a66c-4907-ac3c-91848e8c0067";
export const SDK_KEY = {
  kty: "EC",
  crv: "P-256",
  x: "weNJy2HscCSM6AEDTDg04biOvhFhyyWvOHQfeF_PxMQ",
  y: "e8lnCO-AlStT-NJVX-crhB7QRYhiix03illJOVAOyck",
};
const PROOF = { "eci?": "05", authenticationValue: "AAABCFJxIQAAAAABRHEhAbKBaCI=" };
const EXTENSION = { name: "Score", id: "A000000003-1", criticalityIndicator: false, data: { score: 7 } };

function areq(messageVersion, more) {
  const base = areqFor(cardOf(10), { messageVersion, threeDSServerURL: "https://shop.example/results", ...more });
  const { cardExpiryDate, browserIP, cardholderName, email, billAddrLine1, ...rest } = base;
  return {
    ...rest,
    threeDSServerTransID: IDS.threeDSServerTransID,
    "cardExpiryDate?": cardExpiryDate,
    "browserIP?": browserIP,
    "cardholderName?": cardholderName,
    "email?": email,
    "billAddrLine1?": billAddrLine1,
    "billAddrCity?": "Springfield",
    "billAddrCountry?": "840",
    "acctInfo?": { "chAccAgeInd?": "05", "chAccDate?": "20200229", "txnActivityDay?": "3" },
    "messageExtension?": [EXTENSION],
  };
}

function samplesIn(messageVersion) {
  const isLatest = messageVersion === "2.3.1";
  const { threeDSServerTransID, dsTransID, acsTransID } = IDS;
  const head = (messageType) => ({ messageType, messageVersion, threeDSServerTransID });
  const ares = { ...head("ARes"), ...IDS, dsReferenceNumber: "DS", acsReferenceNumber: "ACS" };
  const method = isLatest ? { authenticationMethod: ["02"] } : { authenticationType: "02" };
  const [start, end] = ["4000000000000000", "4000000000009999"];
  return {
    "browser AReq": areq(messageVersion),
    "app AReq": areq(messageVersion, {
      deviceChannel: "01",
      threeDSRequestorAuthenticationInd: "01",
      sdkAppID: dsTransID,
      sdkTransID: SDK_TRANS_ID,
      sdkReferenceNumber: "SDK",
      sdkMaxTimeout: "05",
      sdkEncData: "aGVhZGVy.a2V5.aXY.dGV4dA.dGFn",
      sdkEphemPubKey: SDK_KEY,
      deviceRenderOptions: { "sdkInterface?": "03", "sdkUiType?": ["01", "05"] },
      ...(isLatest && { sdkType: "01", defaultSdkType: { "sdkVariant?": "01" } }),
    }),
    ...(messageVersion !== "2.1.0" && { "3RI AReq": areq(messageVersion, { deviceChannel: "03", threeRIInd: "11" }) }),
    PReq: { ...head("PReq"), threeDSServerRefNumber: "SERVER", "serialNum?": "7" },
    PRes: {
      ...head("PRes"),
      dsTransID,
      ...(isLatest
        ? { dsProtocolVersions: ["2.3.1"], readOrder: "01" }
        : { dsStartProtocolVersion: "2.1.0", dsEndProtocolVersion: "2.2.0" }),
      "cardRangeData?": [
        isLatest
          ? { ranges: [{ start, end }], acsProtocolVersions: [{ version: "2.3.1" }] }
          : { startRange: start, endRange: end, acsStartProtocolVersion: "2.1.0", acsEndProtocolVersion: "2.2.0" },
      ],
    },
    "ARes Y": { ...ares, transStatus: "Y", ...PROOF },
    "ARes N": { ...ares, transStatus: "N", transStatusReason: "01" },
    "ARes C": { ...ares, transStatus: "C", acsChallengeMandated: "N", acsURL: "https://acs.example/", ...method },
    CReq: { ...head("CReq"), acsTransID, challengeWindowSize: "05" },
    CRes: { ...head("CRes"), acsTransID, transStatus: "Y" },
    RReq: {
      ...head("RReq"),
      ...IDS,
      messageCategory: "01",
      transStatus: "Y",
      interactionCounter: "01",
      ...PROOF,
      ...method,
    },
    RRes: { ...head("RRes"), ...IDS, resultsStatus: "01" },
    Erro: {
      messageType: "Erro",
      messageVersion,
      errorCode: "201",
      errorComponent: "S",
      errorDescription: "Missing",
      errorDetail: "mcc",
    },
  };
}

const unmarked = (marked) => JSON.parse(JSON.stringify(marked).replaceAll('?":', '":'));

/** Each field at any depth. What a key or an extension's data holds is no field. */
function fieldsOf(marked, steps = []) {
  if (typeof marked !== "object" || /^(data|sdkEphemPubKey)$/.test(steps.at(-1))) return [];
  if (Array.isArray(marked)) return marked.flatMap((item, index) => fieldsOf(item, [...steps, index]));
  return Object.entries(marked).flatMap(([name, value]) => {
    const path = [...steps, name.replace("?", "")];
    return value === undefined ? [] : [{ path, isRequired: !name.endsWith("?") }, ...fieldsOf(value, path)];
  });
}

export const SAMPLES = VERSIONS.flatMap((version) =>
  Object.entries(samplesIn(version)).map(([name, marked]) => ({
    name,
    version,
    message: unmarked(marked),
    fields: fieldsOf(marked),
  })),
);

export const sample = (name, changes = {}) => ({
  ...SAMPLES.find((each) => each.name === name && each.version === (changes.messageVersion ?? "2.2.0")).message,
  ...changes,
});
