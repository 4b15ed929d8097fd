import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { inspectAny } from "../../../dist/inspect/inspect.js";
import { Masker } from "../../../dist/masking/masker.js";
import { Pki } from "../../../dist/pki/pki.js";
import { signContent } from "../../../dist/protocol/v2/jose/signed-content.js";
import { V2 } from "../../../dist/protocol/v2/protocol.js";
import { readMessage } from "../../../dist/protocol/v2/read.js";
import { summaryOf } from "../../support/client.js";
import { IDS, SDK_KEY, sample } from "../../support/emv-samples.js";
import { encode, pareq } from "../../support/messages.js";
import { cardOf, toField } from "../../support/three-ds-server.js";
import { sharedCerts } from "../../support/tools.js";

const findingsOf = (text) => readMessage(text, { types: ["AReq"] }).findings;

describe("masking", () => {
  const CARD = "4539148803436467";
  const PERSON = {
    cardholderName: 'Quilla "Q" Ünwin',
    email: "quilla@example.com",
    billAddrLine1: "7 Quince Row",
    shipAddrCity: "Quarry",
    shipAddrPostCode: "QQ1 7QQ",
    mobilePhone: { cc: "44", subscriber: "7700900123" },
    merchantRiskIndicator: { deliveryEmailAddress: "quilla@example.org" },
  };
  const SECRETS = /quilla|nwin|quince|quarry|QQ1|7700900123|880343/i;
  const maskerOf = (card) => new Masker((number) => number === cardOf(10), card);
  const textOf = (changes) => JSON.stringify(sample("browser AReq", { acctNumber: CARD, ...PERSON, ...changes }));
  const mask = (body, card = CARD) =>
    V2.maskHttpMessage({ name: "AReq", headers: [], body, decoded: String(body) }, maskerOf(card));

  test("an unlisted card's holder is hidden, and nothing else", () => {
    // This date passes the Luhn check.
    const kept = { purchaseDate: "20260101120009", acctInfo: { shipAddressUsage: "20200101" }, billAddrCountry: "826" };
    const { body } = mask(textOf(kept));
    expect(body).not.toMatch(SECRETS);
    expect(JSON.parse(body)).toMatchObject({ ...kept, acctNumber: "453914******6467", merchantName: "Test Shop" });
  });

  test("a test card's message is kept as it came", () => {
    const body = Buffer.from(textOf({ acctNumber: cardOf(10) }));
    expect(mask(body, cardOf(10)).body).toBe(body);
  });

  test.each([
    ["cut short", textOf().replace(/(Quince).*/, "$1")],
    ["in single quotes", textOf({ cardholderName: "Quilla" }).replaceAll('"', "'")],
    ["turned into JSON twice", JSON.stringify(textOf())],
    ["in a form", `areq=${encodeURIComponent(textOf())}`],
    [
      "with other names",
      textOf({ card_holder_name: "Quilla", billingAddress: { street: "Quince Row" }, phone: 7700900123 }),
    ],
    [
      "with wrong types",
      textOf({ cardholderName: ["Quilla", "Unwin"], mobilePhone: "+44 7700900123", acctNumber: Number(CARD) }),
    ],
    [
      "with values that are refused",
      textOf({ cardholderName: "Quilla".repeat(40), email: "quilla", acctNumber: "4539 1488 0343 6467" }),
    ],
    [
      "with a key twice",
      textOf({ email: "quilla@example.com" }).replace(
        "{",
        `{"acctNumber":"${CARD}","merchantRiskIndicator":{"deliveryEmailAddress":"quilla"},`,
      ),
    ],
    ["with the object as a string", textOf({ merchantRiskIndicator: JSON.stringify(PERSON.merchantRiskIndicator) })],
  ])("nothing shows in a message %s, nor in its findings", (_name, text) => {
    const { body, decoded } = mask(Buffer.from(text));
    const findings = findingsOf(text).map((finding) => V2.maskFinding(finding, maskerOf(CARD)));
    expect(body + decoded + JSON.stringify(findings)).not.toMatch(SECRETS);
  });

  test("nor in UTF-16, nor in a form's base64url", () => {
    expect(mask(Buffer.from(textOf(), "utf16le")).body.toString("utf16le")).not.toMatch(SECRETS);
    const creq = new URLSearchParams(mask(`creq=${toField(JSON.parse(textOf()))}`).body).get("creq");
    expect(JSON.parse(Buffer.from(creq, "base64url").toString())).toMatchObject({
      email: "********",
      acctNumber: "453914******6467",
    });
  });

  test("a security code is hidden with any card", () => {
    const text = textOf({ messageVersion: "2.3.1", acctNumber: cardOf(10), cardSecurityCode: "97531" });
    const findings = findingsOf(text).map((finding) => V2.maskFinding(finding, maskerOf(cardOf(10))));
    expect(mask(text, cardOf(10)).body + JSON.stringify(findings)).not.toContain("97531");
  });
});

describe("the lay-out", () => {
  const marked = (text) =>
    V2.layOut(text, findingsOf(text)).flatMap((line) =>
      line.findings.map(({ field }) => `${field} @ ${line.text.trim()}`),
    );

  test("indents as JSON.stringify does", () => {
    const message = sample("app AReq", { broadInfo: {} });
    expect(
      V2.layOut(JSON.stringify(message), [])
        .map(({ text }) => text)
        .join("\n"),
    ).toBe(JSON.stringify(message, null, 2));
    expect(V2.layOut("<html>", [])).toBeUndefined();
  });

  test("marks the wrong field, the object that lacks one, both of two, and the place of a syntax error", () => {
    const messageExtension = [{ name: "A", criticalityIndicator: false, data: {} }];
    const text = JSON.stringify(sample("browser AReq", { acctInfo: { chAccAgeInd: 5 }, messageExtension }));
    expect(marked(text.replace("{", '{"mcc":"1",'))).toEqual([
      'mcc @ "mcc": "1",',
      'mcc @ "mcc": "5411",',
      'acctInfo.chAccAgeInd @ "chAccAgeInd": 5',
      "messageExtension[0].id @ {",
    ]);
    expect(marked(text.replace('"5411"', "'5411'"))).toEqual([`mcc @ "mcc": '5411',`]);
  });
});

describe("inspecting", () => {
  const creq = sample("CReq", { challengeWindowSize: "5" });
  const [json, field] = [JSON.stringify(creq), toField(creq)];

  test.each([
    ["JSON", json],
    ["a file in UTF-16", Buffer.from(`\uFEFF${JSON.stringify(creq, null, 2).replaceAll("\n", "\r\n")}`, "utf16le")],
    ["base64url", `${field}\n`],
    ["base64url in lines", field.replace(/.{64}/g, "$&\n")],
    ["one form field", `creq=${field}`],
    ["a form", `threeDSSessionData=abc&creq=${field}`],
    ["a page", `<form><input type="hidden" name="creq" value="${field}"></form>`],
    ["an HTTP request", `POST /acs HTTP/1.1\r\nHost: acs.example\r\n\r\ncreq=${field}&threeDSSessionData=abc`],
    ["a log line", `12:00:01 INFO sent ${json} in 4 ms`],
    ["a JSON log", JSON.stringify({ level: "info", threeDSServerTransID: IDS.dsTransID, body: json })],
    ["a gateway's answer", JSON.stringify({ acsTransID: IDS.acsTransID, action: { creq: field } })],
  ])("finds the message in %s", async (_name, input) => {
    const { protocol, type, findings, fields } = await inspectAny(input, []);
    expect([protocol, type, fields.acsTransID]).toEqual(["v2", "CReq", IDS.acsTransID]);
    expect(summaryOf(findings)).toEqual(["error field.format challengeWindowSize"]);
  });

  test.each([
    [`${json}}`, "json.syntax"],
    [json.slice(0, -9), "json.syntax"],
    [json.replaceAll('"', "'"), "json.syntax"],
    [json.replace('"messageType":"CReq",', ""), "field.missing"],
    [`creq=${encodeURIComponent(json)}&threeDSSessionData=abc`, "base64.invalid"],
  ])("does not mend %s", async (input, rule) => {
    expect(await inspectAny(input, [])).toMatchObject({ protocol: "v2", findings: [{ severity: "error", rule }] });
  });

  test.each([
    ["windows-1252", "Zoë Müller"],
    ["windows-1251", "Иван Петров"],
    ["shift_jis", "山田"],
  ])("warns of text that was saved in %s, where the message holds it", async (encoding, merchantName) => {
    const areq = sample("browser AReq", { merchantName });
    const saved = async (text, as = encoding) => summaryOf((await inspectAny(iconv.encode(text, as), [])).findings);
    expect(await saved(JSON.stringify(areq))).toEqual(["warning input.saved JSON"]);
    expect(await saved(`12:00:01 INFO sent ${JSON.stringify(areq)}`)).toEqual(["warning input.saved JSON"]);
    expect(await saved(JSON.stringify(areq), "utf-8")).toEqual([]);
    expect(await saved(JSON.stringify(areq), "utf-16")).toEqual([]);
    expect(await saved(`${merchantName} sent ${JSON.stringify(sample("browser AReq"))}`)).toEqual([]);
  });

  test("knows the Method's data, and leaves 1.0.2 alone", async () => {
    const data = toField({
      threeDSServerTransID: IDS.dsTransID,
      threeDSMethodNotificationURL: "https://shop.example/",
    });
    expect(await inspectAny(`threeDSMethodData=${data}`, [])).toMatchObject({
      type: "threeDSMethodData",
      findings: [],
    });
    const gateway = JSON.stringify({ threeDSServerTransID: IDS.dsTransID, PaReq: encode(pareq("account")) });
    expect(await inspectAny(gateway, [])).toMatchObject({ protocol: "v1", type: "PAReq" });
  });

  test.each(["ds-signer", "ds-ec-signer"])("verifies an acsSignedContent by %s", async (name) => {
    const pki = await Pki.open(sharedCerts(), ["localhost"]);
    const { key, certificate } = pki.credential(name);
    const payload = { acsURL: "https://acs.example/", acsEphemPubKey: SDK_KEY, sdkEphemPubKey: SDK_KEY };
    const jws = await signContent(payload, key, [certificate]);
    const roots = [pki.credential("ds-root").certificate];
    expect(await inspectAny(jws, roots)).toMatchObject({
      signature: "valid",
      findings: [],
      chain: [{}, { isTrustedRoot: true }],
    });
    expect(summaryOf((await inspectAny(jws, [])).findings)).toEqual(["warning chain.untrusted acsSignedContent"]);
    const forged = jws.replace(/\.[^.]+\./, `.${toField({ ...payload, acsURL: "https://other.example/" })}.`);
    expect(await inspectAny(forged, roots)).toMatchObject({
      signature: "invalid",
      findings: [{ rule: "signature.invalid" }],
    });
  });
});
