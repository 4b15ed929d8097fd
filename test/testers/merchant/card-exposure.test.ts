import fc from "fast-check";
import { expect, test } from "vitest";
import { holdsCard } from "../../../dist/testers/merchant/card-exposure.js";

const CARD = "4012002000000202";
const ENCODINGS = [
  encodeURIComponent,
  ...["base64url", "hex"].map((name) => (text) => Buffer.from(text).toString(name)),
  (text) => encodeURIComponent(Buffer.from(text).toString("base64")),
  (text) => encodeURIComponent(text.replace(CARD, CARD.match(/..../g).join(" "))),
];

test("a card is found wherever it stands in an encoded value, and another card is not", () => {
  const around = fc.string({ maxLength: 12 });
  const property = fc.property(around, around, fc.constantFrom(...ENCODINGS), (before, after, encode) => {
    const url = (card) => `https://shop.example/return/${encode(before + card + after)}`;
    expect([holdsCard(url(CARD), CARD), holdsCard(url("4012002000000210"), CARD)]).toEqual([true, false]);
  });
  fc.assert(property, { seed: 24, numRuns: 300 });
});
