import { describe, expect, test } from "vitest";
import { faultFor } from "../../../dist/protocol/v2/erro.js";
import { MESSAGE_TYPES } from "../../../dist/protocol/v2/message.js";
import { listFields, readMessage } from "../../../dist/protocol/v2/read.js";
import { summaryOf } from "../../support/client.js";
import { IDS, SDK_TRANS_ID, sample } from "../../support/emv-samples.js";

const findingsOf = (message, known) =>
  readMessage(JSON.stringify(message), { types: MESSAGE_TYPES, ...known }).findings;
const summary = (message, known) => summaryOf(findingsOf(message, known));
const TO_ACS = { link: "ds-acs" };
const ADDED = { dsTransID: IDS.dsTransID, dsReferenceNumber: "DS", dsURL: "https://ds.example/results" };

describe.each(["2.1.0", "2.2.0", "2.3.1"])("an app's AReq in %s", (messageVersion) => {
  const sent = sample("app AReq", { messageVersion });
  const forwarded = { ...sent, ...ADDED, sdkEncData: undefined, deviceInfo: "eyJEViI6IjEuMSJ9" };

  test("is sound on its own link alone, and on either as a capture", () => {
    expect([summary(sent), summary(forwarded, TO_ACS)]).toEqual([[], []]);
    expect([summary(sent, { isCapture: true }), summary(forwarded, { isCapture: true })]).toEqual([[], []]);
    expect(summary(sent, TO_ACS)).toEqual([
      ...["dsURL", "dsTransID", "dsReferenceNumber", "deviceInfo"].map((name) => `error field.missing ${name}`),
      "warning field.misplaced sdkEncData",
    ]);
    expect(faultFor(findingsOf(forwarded))).toEqual({ code: "201", detail: "sdkEncData" });
  });

  test("is refused by an ACS for the lack of just the fields that are listed as required", () => {
    const listed = listFields("AReq", forwarded, TO_ACS);
    expect(listed.map(({ name }) => name)).not.toContain("sdkEncData");
    const refused = listed.filter(({ name }) =>
      summary({ ...forwarded, [name]: undefined }, TO_ACS).includes(`error field.missing ${name}`),
    );
    expect(refused).toEqual(listed.filter(({ isRequired }) => isRequired));
    expect(refused.length).toBeGreaterThan(25);
  });
});

test("a 3RI AReq has a dsURL from 2.2.0 on", () => {
  const hasDsUrl = (messageVersion) =>
    listFields("AReq", { messageVersion, deviceChannel: "03" }, TO_ACS).some(({ name }) => name === "dsURL");
  expect(["2.1.0", "2.2.0"].map(hasDsUrl)).toEqual([false, true]);
});

const rendering = (acsInterface, acsUiTemplate) => ({
  acsURL: undefined,
  sdkTransID: SDK_TRANS_ID,
  acsSignedContent: "a.b.c",
  acsRenderingType: { acsInterface, acsUiTemplate },
});
const APP = { deviceChannel: "01", deviceRenderOptions: { sdkInterface: "03", sdkUiType: ["01", "05"] } };
const METHOD = { authenticationMethod: "02" };
const UNDECIDED = { transStatus: "U", transStatusReason: "22" };

test.each([
  ["ARes Y", {}, {}, []],
  ["ARes Y", { eci: undefined }, {}, ["error field.missing eci"]],
  ["ARes Y", { eci: undefined, authenticationValue: undefined }, { messageCategory: "02" }, []],
  ["ARes Y", { dsReferenceNumber: "OTHER" }, {}, ["error transaction.data dsReferenceNumber"]],
  ["ARes Y", { acsTransID: IDS.dsTransID.toUpperCase() }, {}, ["error field.not-allowed acsTransID"]],
  ["ARes Y", { acsDecConInd: "Y", cardholderInfo: "Wait" }, {}, ["error field.not-allowed acsDecConInd"]],
  ["ARes C", { acsURL: "http://acs.example/" }, {}, ["error field.format acsURL"]],
  ["ARes C", { acsURL: "http://127.0.0.1:8000/" }, {}, ["warning field.format acsURL"]],
  ["ARes C", rendering("02", "05"), APP, []],
  ["ARes C", rendering("01", "05"), APP, ["error field.not-allowed acsRenderingType.acsUiTemplate"]],
  ["ARes C", rendering("01", "04"), APP, ["warning app.render-options acsRenderingType.acsUiTemplate"]],
  ["RReq", METHOD, {}, []],
  ["RReq", {}, {}, ["error field.missing authenticationMethod"]],
  ["RReq", UNDECIDED, {}, ["warning field.expected authenticationMethod"]],
  ["RReq", { ...METHOD, messageCategory: "02" }, {}, ["error transaction.data messageCategory"]],
  ["Erro", { ...IDS, errorComponent: "A" }, {}, []],
  ["Erro", { ...IDS, errorComponent: "D" }, {}, ["error field.not-allowed errorComponent"]],
  ["Erro", { ...IDS, dsTransID: undefined, errorComponent: "A" }, {}, ["warning erro.ids dsTransID"]],
])("an ACS's %s with %j after %j gets %j, and no finding at a 3DS Server", (name, changes, asked, expected) => {
  const transaction = sample("browser AReq", { ...ADDED, ...asked });
  expect(summary(sample(name, changes), { ...TO_ACS, sender: "A", transaction })).toEqual(expected);
  expect(summary(sample(name, changes), { transaction })).toEqual([]);
});

test.each([
  ["2.2.0", "06", "warning"],
  ["2.3.1", ["06"], "error"],
])("in %s an ACS's challenge after indicator %j is a %s", (messageVersion, threeDSRequestorChallengeInd, severity) => {
  const transaction = sample("browser AReq", { messageVersion, threeDSRequestorChallengeInd });
  expect(summary(sample("ARes C", { messageVersion }), { ...TO_ACS, transaction })).toEqual([
    `${severity} field.not-allowed transStatus`,
  ]);
});
