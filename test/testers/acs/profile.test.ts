import { createHash } from "node:crypto";
import { deflateSync } from "node:zlib";
import { expect, test } from "vitest";
import { readMessage } from "../../../dist/protocol/v1/read.js";
import { namesField } from "../../../dist/scenarios/v1/issuer/field-names.js";
import { validateCavv } from "../../../dist/schemes/cavv.js";
import { loadProfile } from "../../../dist/testers/acs/v1/unattended/profile.js";
import { findCard } from "../../../dist/testers/browser/find-card.js";
import { showsAmount } from "../../../dist/testers/browser/page-checks.js";
import { examplesIn } from "../../support/docs.js";
import { field } from "../../support/messages.js";
import { newFile } from "../../support/tools.js";

const load = (yaml) => loadProfile(newFile(`acsUrl: https://acs.example/\n${yaml}`));

test("a profile's values stay as they were typed", async () => {
  const { cardholder, merchant, currency, expiries } = await load(`
merchant: { acqBIN: 012345, merID: 1e3, country: 036 }
currency: 036
expiries: { enrolled: 0912 }
cardholder:
  password: 1234.50
  steps: { identity: [{ fill: "#born", value: 01.1990 }] }`);
  expect([merchant, currency, expiries]).toEqual([
    { acqBIN: "012345", merID: "1e3", country: "036" },
    "036",
    { enrolled: "0912" },
  ]);
  expect([cardholder.password, cardholder.steps.identity[0].value]).toEqual(["1234.50", "01.1990"]);
});

test.each([
  ["cases: { US05: { card: 4005551122334484 } }", /line 2: cases.US05: there is no such case. Did you mean "US0/],
  ["cases: { ACS-03: { card: 4005551122334484 } }", /its card must be 13 digits/],
  ["expiries: { enrolled: 1230 }", /expiries.enrolled: must be YYMM, year first/],
  ["currency: EURO", /currency: must be an ISO 4217 code/],
  ["currency: XYZ", /currency: must be an ISO 4217 code/],
  ["region: europe", /Did you mean "Europe"/],
  ['cardholder: { steps: { authenticate: [{ fill: "#a", value: "{code}" }] } }', /\{code\} needs commands.code/],
  ['cardholder: { steps: { authenticate: [{ fill: "#a", value: "{otp}" }] } }', /\{otp\} is not known here/],
  ['cardholder: { steps: { cancel: [{ click: "#a", wait: "#b" }] } }', /exactly one of/],
  ['cardholder: { steps: { cancel: [{ fill: "#a" }] } }', /fill needs a value/],
])("%s is refused with its cause", (yaml, message) => expect(load(yaml)).rejects.toThrow(message));

test("the manual's profiles load, its messages have no error, and its CAVV verifies", async () => {
  for (const { code } of examplesIn("docs/acs.md", "yaml")) await loadProfile(newFile(code));
  const readings = examplesIn("docs/acs.md", "xml").map(({ code }) => readMessage(code));
  expect(readings.map(({ message }) => message.type)).toEqual(["VERes", "PARes", "PATransReq"]);
  expect(readings.flatMap(({ findings }) => findings).filter(({ severity }) => severity === "error")).toEqual([]);
  expect(validateCavv(Buffer.from(field(readings[1].xml, "cavv"), "base64"), "4005551122334450")).toBe("2");
});

const CARD = "4929000000000006";
const base64 = (bytes) => Buffer.from(bytes).toString("base64");

test.each([
  ["4929-0000-0000-0006", "as it is"],
  [`x=${CARD.replace(/\d/g, "%3$&")}`, "as it is"],
  [CARD.replace(/\d/g, (digit) => `&#${digit.charCodeAt(0)};`), "as it is"],
  [`/path/${base64(CARD)}`, "in base64"],
  [`t=${encodeURIComponent(base64(`ÿÿ>${CARD}`))}`, "in base64"],
  [`e30.${Buffer.from(`{"a":"${base64(CARD)}"}`).toString("base64url")}.sig`, "in base64, in base64"],
  [base64(Buffer.from(CARD, "hex")), "packed as BCD, in base64"],
  [base64(Buffer.from(CARD, "utf16le")), "in UTF-16, in base64"],
  [`PaRes=${base64(deflateSync(`<pan>${CARD}</pan>`.repeat(3)))}`, "compressed, in base64"],
  [createHash("sha256").update(CARD).digest("hex"), "hashed with SHA256, in hex"],
  ["492900******0006 0000000000000006", undefined],
  [createHash("sha256").update(`key${CARD}`).digest("base64"), undefined],
])("the card in %s is found: %s", (text, how) => expect(findCard(text, CARD)).toBe(how));

test.each([
  ["$123.45", 2, true],
  ["123,45 €", 2, true],
  ["Rs.123.45.", 2, true],
  ["¥12,345", 0, true],
  ["12 345,00 JPY", 0, true],
  ["KWD 12.345", 3, true],
  ["$12,345.00", 2, false],
  ["$1,123.45", 2, false],
  ["$123.456", 2, false],
  ["¥123.45", 0, false],
  ["KWD 12345", 3, false],
  ["KWD 12,345.00", 3, false],
])("%s shows 12345 with exponent %i: %s", (text, exponent, shows) =>
  expect(showsAmount(text, "12345", exponent)).toBe(shows),
);

test.each([
  ["Acquirer BIN is missing", "Merchant.acqBIN", true],
  ["MERCHANT_ID", "Merchant.merID", true],
  ["Merchant ID", "Merchant.acqBIN", false],
  ["Cannot validate", "Purchase.date", false],
])("%s names %s: %s", (text, path, names) => expect(namesField(text, path)).toBe(names));
