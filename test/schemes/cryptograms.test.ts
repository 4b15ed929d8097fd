import { expect, test } from "vitest";
import { createAav, validateAav } from "../../dist/schemes/aav.js";
import { computeCvv, createCavv, validateCavv } from "../../dist/schemes/cavv.js";

const KEYS = { keyA: "0123456789ABCDEF", keyB: "FEDCBA9876543210" };
const ATN = "9602231034727993";
const bytesOf = (base64) => Buffer.from(base64, "base64");

test.each([
  ["4123456789012345", "7993", "700", "972"],
  ["4123456789012345", "8701", "101", "561"],
  ["4012001011000771", "7993", "000", "127"],
  ["4881001011000", "7993", "000", "501"],
  ["4882001011000771000", "7993", "000", "426"],
])("the CVV of %s, %s and %s is %s", (card, four, three, cvv) => {
  expect(computeCvv(card, four, three, KEYS)).toBe(cvv);
});

test("a whole CAVV is the published one", () => {
  expect(createCavv("4123456789012345", "07", ATN, KEYS)).toBe("BwABCXJ5k5YCIxA0cnmTAAAAAAA=");
});

test.each([
  ["4881001011000", "970", "501"],
  ["4882001011000771000", "689", "426"],
])("%s is brought to 16 digits, and is accepted unchanged too", (card, ours, unchanged) => {
  const withCvv = (cvv) => Buffer.from(`0000010${cvv}7993${ATN}0000000000`, "hex");
  expect(bytesOf(createCavv(card, "00", ATN, KEYS))).toEqual(withCvv(ours));
  expect([ours, unchanged, "000"].map((cvv) => validateCavv(withCvv(cvv), card, KEYS))).toEqual(["2", "2", "1"]);
});

test.each([
  ["00", "2", "1"],
  ["07", "3", "4"],
  ["08", "A", "9"],
])("result %s has the codes %s and %s", (result, passed, failed) => {
  const cavv = bytesOf(createCavv("4123456789012345", result, ATN, KEYS));
  expect([validateCavv(cavv, "4123456789012345"), validateCavv(cavv, "4012001011000771")]).toEqual([passed, failed]);
});

test("a CAVV that cannot be read has code 0", () => {
  expect(validateCavv(Buffer.alloc(20, 0xff), "4123456789012345")).toBe("0");
});

test("the AAV is the published one, and is tied to its card", () => {
  const aav = bytesOf(createAav("5432109876543210", 0x8c, "SPA Merchant, Inc.", 0x2f));
  expect(aav.toString("hex").toUpperCase()).toBe("8C7CA7FBB6058B511401110000002F3547BA1EFF");
  expect([validateAav(aav, "5432109876543210"), validateAav(aav, "5432109876543211")]).toEqual(["2", "1"]);
});
