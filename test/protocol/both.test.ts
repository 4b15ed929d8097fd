import { deflateRawSync, deflateSync, gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { Masker } from "../../dist/masking/masker.js";
import { PROTOCOLS } from "../../dist/protocol/protocols.js";
import { readMessage as readXml } from "../../dist/protocol/v1/read.js";
import { readMessage as readJson } from "../../dist/protocol/v2/read.js";
import { sample } from "../support/emv-samples.js";
import { errorMessage, pareq, vereq } from "../support/messages.js";

const CARD = "4539148803436467";

test.each([
  ["gzip", gzipSync],
  ["zlib", deflateSync],
])("a body in %s is called compressed, and is still read", (format, compress) => {
  const findings = [{ severity: "error", message: `The message is compressed with ${format}.` }];
  expect(readXml(compress(vereq()))).toMatchObject({ findings, message: { type: "VEReq" } });
  expect(readJson(compress(JSON.stringify(sample("PReq"))), { types: ["PReq"] })).toMatchObject({
    findings,
    type: "PReq",
  });
  const bomb = readJson(compress(" ".repeat(2 ** 21)), { types: ["PReq"] });
  expect([bomb.text, bomb.findings[0]]).toMatchObject(["", ...findings]);
});

describe.each(["v1", "v2"])("on a route of %s", (id) => {
  const masker = new Masker(() => false);
  const mask = (body) => PROTOCOLS[id].maskHttpMessage({ name: "", headers: [], body: Buffer.from(body) }, masker).body;

  test("the holder's data of either protocol is hidden", () => {
    const areq = sample("browser AReq", { acctNumber: CARD, cardholderName: "Quilla", email: "quilla@example.com" });
    expect(String(mask(JSON.stringify(areq)))).not.toMatch(/quilla|880343/i);
    expect(String(mask("<CH><name>Quilla</name></CH>"))).toBe("<CH><name>********</name></CH>");
    expect(masker.text("/return?email=quilla%40example.com&order=7")).toBe("/return?email=********&order=7");
  });

  test("a card in a PaReq of raw deflate is hidden", () => {
    const form = `PaReq=${encodeURIComponent(deflateRawSync(pareq(CARD)).toString("base64"))}`;
    const stored = Buffer.from(new URLSearchParams(String(mask(form))).get("PaReq"), "base64");
    expect(readXml(stored).xml).toContain("453914******6467");
  });
});

test("advice on a holder's field stays readable", () => {
  const finding = { field: "a", rule: "b", message: "c", actual: '{"email":"q@example.com"}', expected: "d" };
  expect(new Masker(() => false).finding({ ...finding, fix: "Send email: an address." })).toMatchObject({
    actual: '{"email":"********"}',
    fix: "Send email: an address.",
  });
});

test.each([
  ["v1", errorMessage("1"), [/^Error.errorCode 5 Format of/]],
  [
    "v1",
    '<ThreeDSecure><Message id="1"><PARes><TX><status>A</status><eci>06</eci></TX></PARes></Message></ThreeDSecure>',
    [/^PARes.TX.status A An attempt/, /^PARes.TX.eci 06 An attempt, at Visa/],
  ],
  ["v1", "<broken", []],
  ["v2", '{"errorCode":"305","errorComponent":"D"}', [/305 The transaction data/, /D The Directory Server/]],
  [
    "v2",
    '{"transStatus":"N","transStatusReason":"14","challengeCancel":"05","eci":"00"}',
    [/N Not authenticated/, /14 .*timed out/, /05 .*no first CReq/, /00 Not authenticated, at Mastercard/],
  ],
  ["v2", '{"transStatus":"constructor","transStatusReason":"87"}', [/87 .*each card scheme/]],
])("the codes of %s in %s are given in words", (id, text, expected) => {
  expect(PROTOCOLS[id].explainCodes(text).map((code) => Object.values(code).join(" "))).toEqual(
    expected.map((pattern) => expect.stringMatching(pattern)),
  );
});
