import { describe, expect, test } from "vitest";
import { parseForm } from "../../../dist/protocol/form.js";
import { buildErro, faultFor } from "../../../dist/protocol/v2/erro.js";
import { readField, readMethodData, readSessionData } from "../../../dist/protocol/v2/form.js";
import { checkContentType, jsonAnswer } from "../../../dist/protocol/v2/http.js";
import { MESSAGE_TYPES } from "../../../dist/protocol/v2/message.js";
import { readMessage } from "../../../dist/protocol/v2/read.js";
import { summaryOf } from "../../support/client.js";
import { IDS, SDK_KEY, SDK_TRANS_ID, sample } from "../../support/emv-samples.js";
import { toField } from "../../support/three-ds-server.js";

const asInput = (message) =>
  typeof message === "string" || Buffer.isBuffer(message) ? message : JSON.stringify(message);
const findingsOf = (message, expected) => readMessage(asInput(message), { types: MESSAGE_TYPES, ...expected }).findings;
const areq = (changes) => sample("browser AReq", changes);
const LATEST = { messageVersion: "2.3.1" };

test.each([
  ["browserColorDepth", "30", "24"],
  ["browserLanguage", "zh-Hans-CN", "zh-Hans"],
  ["browserLanguage", "en-US,en;q=0.9", "en-US"],
  ["browserLanguage", "ca-valencia", "ca"],
  ["browserScreenHeight", "863.6", "864"],
  ["purchaseCurrency", "EUR", "978"],
  ["purchaseCurrency", 36, "036"],
  ["purchaseCurrency", "XCG", "532"],
  ["merchantCountryCode", "XK", "900"],
  ["merchantCountryCode", "GB", "826"],
  ["deviceChannel", 2, "02"],
  ["messageCategory", "1", "01"],
  ["threeDSCompInd", "y", "Y"],
  ["addrMatch", true, "Y"],
  ["messageVersion", "2.2", "2.2.0"],
  ["recurringExpiry", "2049-12-31", "20491231"],
  ["recurringExpiry", "2049-12-31T23:30:00-02:00", "20500101"],
  ["threeDSServerTransID", `{${IDS.dsTransID}}`, IDS.dsTransID],
])("the fix for %s %j is %j, and that mends the message", (field, wrong, right) => {
  const findings = findingsOf({ ...areq(), [field]: wrong });
  expect(findings).toMatchObject([
    { severity: "error", field, actual: String(wrong), fix: expect.stringContaining(`"${right}"`) },
  ]);
  expect(findingsOf({ ...areq(), [field]: right })).toEqual([]);
});

test.each([
  [{ purchaseAmount: 1999 }, "error field.type purchaseAmount", "in quotes"],
  [{ purchaseAmount: "19.99" }, "error field.format purchaseAmount", "minor units"],
  [{ browserJavaEnabled: "false" }, "error field.type browserJavaEnabled", "no quotes"],
  [{ billAddrLine2: "" }, "error field.empty billAddrLine2", "empty strings"],
  [{ billAddrLine2: null }, "error field.empty billAddrLine2", "null values"],
  [{ billAddrState: "US-CA" }, "error field.length billAddrState", "CA, not US-CA"],
  [{ browserIP: "192.0.2.7, 10.0.0.1" }, "error field.format browserIP", "X-Forwarded-For"],
  [{ mcc: "5411 " }, "error field.length mcc", "Trim"],
  [{ acctInfo: '{"chAccAgeInd":"05"}' }, "error field.type acctInfo", "not a string"],
  [{ acctInfo: { chAccDate: "20230229" } }, "error field.format acctInfo.chAccDate", "YYYYMMDD"],
  [{ mobilePhone: { cc: "+44", subscriber: "7700900000" } }, "error field.format mobilePhone.cc", "no +"],
  [{ purchaseCurrency: "392" }, "error field.iso purchaseExponent", "ISO 4217"],
  [{ purchaseCurrency: "999" }, "error field.iso purchaseCurrency", "ISO 4217"],
  [{ messageExtension: [] }, "error field.items messageExtension", "no field"],
  [{ ...LATEST, threeDSRequestorChallengeInd: "01" }, "error field.type threeDSRequestorChallengeInd", "[ ]"],
  [{ ...LATEST, acceptLanguage: ["en", "en"] }, "error field.duplicate acceptLanguage[1]", "repeated"],
  [{ threeDSRequestorDecReqInd: "Y" }, "error field.missing threeDSRequestorDecMaxTime", "00001 to 10080"],
  [{ shipAddrState: "CA" }, "error field.missing shipAddrCountry", "ISO 3166"],
  [{ billAddrState: "CA", billAddrCountry: undefined }, "warning field.expected billAddrCountry", "ISO 3166"],
  [{ purchaseInstalData: "3" }, "warning field.needless purchaseInstalData", "Leave it out"],
  [{ billAddrPostcode: "12345" }, "warning field.unknown billAddrPostcode", "Rename it to billAddrPostCode"],
  [{ chAccAgeInd: "05" }, "warning field.unknown chAccAgeInd", "Move it into acctInfo"],
  [{ threeDSRequestorColour: "red" }, "warning field.unknown threeDSRequestorColour", "Leave it out"],
  [{ constructor: "x" }, "warning field.unknown constructor", "Leave it out"],
  [{ sdkMaxTimeout: 1 }, "warning field.misplaced sdkMaxTimeout", "Leave it out"],
  [{ ...LATEST, whiteListStatus: "Y" }, "warning field.misplaced whiteListStatus", "Rename it to trustListStatus"],
  [{ cardholderName: "Zoë Test" }, "warning field.not-ascii cardholderName", "Transliterate"],
  [{ cardExpiryDate: "2001" }, "warning card.expired cardExpiryDate", "future"],
  [{ acctNumber: "4012002000000104" }, "warning card.luhn acctNumber", "Check the number"],
  [{ purchaseDate: "20200101120000" }, "warning time.far-from-now purchaseDate", "UTC"],
  [{ dsTransID: IDS.dsTransID }, "warning field.not-yours dsTransID", "Leave it out"],
  [
    { ...LATEST, threeDSRequestorSpcSupport: "Y", payeeOrigin: "https://shop.example" },
    "warning feature.unsupported threeDSRequestorSpcSupport",
    "Secure Payment Confirmation",
  ],
])("an AReq with %j gets %s", (changes, summary, fix) => {
  const findings = findingsOf(areq(changes));
  expect(summaryOf(findings)).toEqual([summary]);
  expect(findings[0].fix).toContain(fix);
});

test.each([
  { ...LATEST, browserColorDepth: "30", browserLanguage: "zh-Hans-CN" },
  {
    browserJavascriptEnabled: false,
    browserTZ: undefined,
    browserColorDepth: undefined,
    browserJavaEnabled: undefined,
  },
  { messageCategory: "02", threeDSRequestorAuthenticationInd: "04", purchaseAmount: undefined, mcc: undefined },
  { threeDSRequestorChallengeInd: "82", acctType: "80", threeDSRequestorPriorAuthenticationInfo: {} },
  { threeDSServerTransID: IDS.dsTransID.toUpperCase(), browserTZ: "-330", merchantName: "🛒".repeat(40) },
  { merchantCountryCode: "900", billAddrCountry: "900", purchaseCurrency: "532" },
])("an AReq with %j is sound", (changes) => {
  expect(findingsOf(areq(changes))).toEqual([]);
});

test.each([
  ["threeDSServerTransId", "threeDSServerTransID"],
  ["notificationUrl", "notificationURL"],
  ["purchase_amount", "purchaseAmount"],
  ["browserColourDepth", "browserColorDepth"],
  ["3DSCompInd", "threeDSCompInd"],
  ["pan", "acctNumber"],
  ["MessageType", "messageType"],
])("%s is taken for %s", (typed, meant) => {
  const [missing] = findingsOf(JSON.stringify(areq()).replace(`"${meant}"`, `"${typed}"`));
  expect(missing).toMatchObject({ rule: "field.missing", field: meant, fix: `Rename "${typed}" to ${meant}.` });
});

test("a value of another version says so", () => {
  const [finding] = findingsOf(areq({ messageVersion: "2.1.0", threeDSRequestorChallengeInd: "05" }));
  expect(finding.message).toContain("It would do in 2.2.0.");
});

test("the split SDK and OReq are named as out of scope", () => {
  const split = { sdkType: "02", splitSdkType: { sdkVariant: "01" }, sdkServerSignedContent: "a.b.c" };
  expect(summaryOf(findingsOf(sample("app AReq", { ...LATEST, ...split })))).toEqual([
    "warning feature.unsupported sdkType",
  ]);
  const findings = findingsOf({ messageType: "OReq", ...LATEST });
  expect(faultFor(findings)).toEqual({
    code: "101",
    detail: expect.stringContaining("does not play the operation messages"),
  });
});

test.each([
  [{ y: SDK_KEY.x }, "not a point on the curve"],
  [{ crv: "P-384" }, "not a P-256 key"],
  [{ x: Buffer.from(SDK_KEY.x, "base64url").toString("base64") }, "another encoding"],
  [{ x: Buffer.concat([Buffer.of(0), Buffer.from(SDK_KEY.x, "base64url")]).toString("base64url") }, "33 bytes"],
  [{ d: "private" }, "private part"],
])("an sdkEphemPubKey with %j is refused", (changes, why) => {
  const findings = findingsOf(sample("app AReq", { sdkEphemPubKey: { ...SDK_KEY, ...changes } }));
  expect(faultFor(findings)).toEqual({ code: "203", detail: "sdkEphemPubKey" });
  expect(findings[0].message).toContain(why);
  expect(findings[0].actual).not.toContain("private");
});

test.each(
  [
    ["", "it is empty"],
    ["<ThreeDSecure/>", "it is XML"],
    ["messageType=AReq", "URL-encoded"],
    [toField(areq()), "base64 of JSON"],
    ['{"messageType":"AR', "ends too soon"],
    ['{"messageType":"AReq",}', "a comma follows"],
    ["{'messageType':'AReq'}", "wrong quotes"],
    ['{"a":"1" "b":"2"}', "a comma is missing"],
    ['{"a":True}', "another language"],
    ['{"deviceChannel":02}', "starts with a zero"],
    ['{"a":"b\nc"}', "a line break"],
    ['{"a":"1" // why\n}', "a comment"],
    ["{}{}", "more follows"],
    [JSON.stringify(JSON.stringify(areq())), "a string, not an object"],
    [`{"a":${"[".repeat(64)}${"]".repeat(64)}}`, "nested over 64"],
    [`{"a":[${"0,".repeat(20_000)}0]}`, "over 20000 values"],
    [Buffer.from(JSON.stringify(areq({ merchantName: "Café" })), "latin1"), "not in UTF-8"],
    [Buffer.from(JSON.stringify(areq()), "utf16le"), "not in UTF-8"],
  ].map(([input, cause]) => ({ input, cause })),
)("Erro 101 says: $cause", ({ input, cause }) => {
  expect(faultFor(findingsOf(input))).toEqual({ code: "101", detail: expect.stringContaining(cause) });
});

test("broken JSON still gives the fields that file it, and a key is twice however it is escaped", () => {
  const text = JSON.stringify(areq());
  expect(readMessage(text.slice(0, -20), { types: ["AReq"] })).toMatchObject({
    type: "AReq",
    fields: { acctNumber: areq().acctNumber },
  });
  expect(summaryOf(findingsOf(text.replace("{", '{"\\u006dcc":"1234",')))).toEqual(["error field.duplicate mcc"]);
});

test("one code is sent with all of its fields, and many warnings hide no error", () => {
  const strays = Object.fromEntries(Array.from({ length: 80 }, (_, index) => [`extra${index}`, "x"]));
  const findings = findingsOf({
    ...strays,
    ...areq({ mcc: undefined, browserTZ: undefined, email: 7, purchaseCurrency: "001" }),
  });
  expect(faultFor(findings)).toEqual({ code: "201", detail: "mcc,browserTZ" });
  expect(findings.filter(({ severity }) => severity === "error")).toHaveLength(4);
  expect(findings).toHaveLength(51);
});

test("an Erro has only its version's codes, and only ids that are sound", () => {
  const about = { messageType: "CReq", messageVersion: "2.2.0", acsTransID: IDS.acsTransID, threeDSServerTransID: "7" };
  const erro = buildErro({ code: "315", detail: "late" }, "A", about);
  expect(erro).toMatchObject({ errorCode: "305", errorMessageType: "CReq", acsTransID: IDS.acsTransID });
  expect(erro).not.toHaveProperty("threeDSServerTransID");
  expect(faultFor(findingsOf({ ...areq(), messageVersion: "2.0.0" }))).toEqual({
    code: "102",
    detail: "2.1.0,2.2.0,2.3.1",
  });
});

describe("within a transaction", () => {
  const transaction = { ...areq(), ...IDS };
  const critical = [{ name: "New", id: "A-1", criticalityIndicator: true, data: { a: "b" } }];
  const decoupled = {
    transStatus: "D",
    acsDecConInd: "Y",
    cardholderInfo: "Open your app",
    authenticationType: "04",
    acsURL: undefined,
  };

  test.each([
    ["RRes", { acsTransID: IDS.dsTransID }, {}, "301", "acsTransID"],
    ["RRes", { messageVersion: "2.1.0" }, {}, "203", "messageVersion"],
    ["RRes", { messageExtension: critical }, {}, "202", "A-1"],
    ["RRes", {}, { deviceChannel: "01" }, "201", "sdkTransID"],
    ["ARes C", decoupled, {}, "203", "transStatus"],
    ["ARes C", { acsURL: undefined }, { deviceChannel: "03" }, "203", "transStatus"],
    ["ARes Y", { transStatus: "I" }, {}, "203", "transStatus"],
    ["RReq", { transStatus: "N", transStatusReason: "14" }, {}, "201", "challengeCancel"],
    ["RReq", { transStatus: "N", transStatusReason: "14", challengeCancel: "08" }, {}, "203", "challengeCancel"],
  ])("%s with %j after %j gets Erro %s", (name, changes, earlier, code, detail) => {
    expect(faultFor(findingsOf(sample(name, changes), { transaction: { ...transaction, ...earlier } }))).toEqual({
      code,
      detail,
    });
  });

  test("an id may change its letter case, and a decoupled result needs no counter", () => {
    expect(findingsOf(sample("RRes", { acsTransID: IDS.acsTransID.toUpperCase() }), { transaction })).toEqual([]);
    const rreq = sample("RReq", { interactionCounter: undefined, authenticationType: "04" });
    expect(findingsOf(rreq, { transaction: { ...transaction, acsDecConInd: "Y" } })).toEqual([]);
  });

  test.each([
    ["01", {}, ["error field.missing challengeDataEntry"]],
    ["01", { resendChallenge: "Y", challengeNoEntry: "Y" }, ["warning challenge.several-actions challengeNoEntry"]],
    ["04", { challengeDataEntry: "1" }, ["error field.missing oobContinue"]],
    ["05", { challengeCancel: "01" }, []],
  ])("an app's CReq after acsUiType %s with %j gets %j", (acsUiType, entry, summary) => {
    const creq = sample("CReq", {
      challengeWindowSize: undefined,
      sdkTransID: SDK_TRANS_ID,
      sdkCounterStoA: "001",
      ...entry,
    });
    expect(summaryOf(findingsOf(creq, { channel: "01", screen: { acsUiType } }))).toEqual(summary);
  });
});

describe("in a form", () => {
  const creq = sample("CReq", {
    messageExtension: [{ name: ">>>???>>>", id: "1", criticalityIndicator: false, data: { a: "b" } }],
  });
  const base64 = Buffer.from(JSON.stringify(creq)).toString("base64");
  const formOf = (body) => parseForm(Buffer.from(body));

  test.each([
    ["padding and indentation", `creq=${Buffer.from(JSON.stringify(sample("CReq"), null, 2)).toString("base64")}`, []],
    ["ordinary base64", `creq=${encodeURIComponent(base64)}`, ["warning base64.alphabet creq"]],
    ["a + that became a space", `creq=${base64}`, ["warning base64.alphabet creq"]],
    ["line breaks", `creq=${toField(creq).replace(/.{76}/g, "$&%0D%0A")}`, ["warning base64.line-breaks creq"]],
    ["escapes twice", `creq=${encodeURIComponent(encodeURIComponent(base64))}`, ["error base64.encoded-twice creq"]],
    ["another letter case", `CReq=${toField(creq)}`, ["error form.letter-case creq"]],
  ])("a creq with %s is read", (_name, body, summary) => {
    const { findings, fields } = readField(formOf(body), "creq", { types: ["CReq"] });
    expect([summaryOf(findings), fields.acsTransID]).toEqual([summary, IDS.acsTransID]);
  });

  test("JSON that is not encoded, the Method's data and the session data are judged", () => {
    const plain = readField(formOf(`creq=${encodeURIComponent(JSON.stringify(creq))}`), "creq", { types: ["CReq"] });
    expect(plain.findings).toMatchObject([{ rule: "base64.invalid", fix: "Encode the JSON in base64url." }]);
    const data = toField({
      threeDSServerTransID: IDS.dsTransID,
      threeDSMethodNotificationUrl: "https://shop.example/",
    });
    expect(readMethodData(formOf(`threeDSMethodData=${data}`), "request").findings[0].fix).toMatch(/^Rename/);
    expect(readSessionData(formOf("threeDSSessionData={7}"))).toMatchObject({
      value: "{7}",
      findings: [{ severity: "warning" }],
    });
    expect(readSessionData(formOf(`threeDSSessionData=${"a".repeat(1025)}`)).findings).toMatchObject([
      { severity: "error" },
    ]);
  });
});

test("a Content-Type is compared without regard to case or spaces", () => {
  expect(checkContentType("application/JSON; charset = UTF-8")).toEqual([]);
  expect(summaryOf(checkContentType("text/plain"))).toEqual(["warning http.content-type Content-Type"]);
});

test.each(["a", "😀"])("a length is counted in characters: merchantName may hold 40 of %s, and not 41", (character) => {
  const withName = (count) => summaryOf(findingsOf(areq({ merchantName: character.repeat(count) })));
  expect([withName(40), withName(41)]).toEqual([[], ["error field.length merchantName"]]);
});

test.each([
  ["browser AReq", "2.3.1", 25, []],
  ["browser AReq", "2.3.1", 35, ["error time.far-from-now purchaseDate"]],
  ["3RI AReq", "2.3.1", -120, ["error time.far-from-now purchaseDate"]],
  ["browser AReq", "2.2.0", 35, []],
  ["browser AReq", "2.2.0", -120, ["warning time.far-from-now purchaseDate"]],
  ["3RI AReq", "2.2.0", -120, []],
])("a %s of %s whose purchaseDate is %i minutes off gets %j", (name, messageVersion, minutes, summary) => {
  const purchaseDate = new Date(Date.now() + minutes * 60_000).toISOString().replace(/\D/g, "").slice(0, 14);
  const message = sample(name, { messageVersion, purchaseDate });
  expect(summaryOf(findingsOf(message))).toEqual(summary);
  expect(faultFor(findingsOf(message))?.code).toBe(/error/.test(summary) ? "203" : undefined);
  expect(findingsOf(message, { isCapture: true })).toEqual([]);
});

test.each([
  ["2.3.1", "https://shop.example/app", undefined],
  ["2.3.1", "http://shop.example/app", "203"],
  ["2.3.1", "shop://return", "203"],
  ["2.2.0", "shop://return", undefined],
])("in %s, threeDSRequestorAppURL %s gets Erro %s", (messageVersion, threeDSRequestorAppURL, code) => {
  const app = { sdkTransID: SDK_TRANS_ID, sdkCounterStoA: "000", oobAppURLInd: "01", threeDSRequestorAppURL };
  expect(faultFor(findingsOf(sample("CReq", { messageVersion, ...app })))?.code).toBe(code);
});

test("a 3RI payment gets a warning in 2.1.0, and a non-payment does not", () => {
  const warned = (messageCategory) =>
    findingsOf({ ...sample("3RI AReq"), messageVersion: "2.1.0", threeRIInd: "05", messageCategory })
      .filter(({ field }) => field === "messageCategory")
      .map(({ severity }) => severity);
  expect([warned("01"), warned("02")]).toEqual([["warning"], []]);
});

test("an ARes needs an authenticationValue and a reason only where it is known to be for a payment", () => {
  for (const ares of [
    sample("ARes Y", { authenticationValue: undefined }),
    sample("ARes N", { transStatusReason: undefined }),
  ]) {
    const codes = ["01", "02", undefined].map((messageCategory) =>
      findingsOf(ares, { transaction: { messageCategory } }).map(({ rule }) => rule),
    );
    expect(codes).toEqual([["field.missing"], [], []]);
  }
});

test.each(["", ".", "a.b", "a\\.", '".', "..", "..."])(
  "a plain answer with the detail %j never has four dots",
  (detail) => {
    const erro = buildErro({ code: "203", detail }, "A", sample("CReq"));
    const { body } = jsonAnswer(erro);
    expect(body.split(".")).not.toHaveLength(5);
    expect(JSON.parse(body)).toEqual(erro);
  },
);
