import { expect, test } from "vitest";
import { printable } from "../../dist/common/text.js";

test.each(["202e", "202a", "2066", "2069", "200b", "200f", "061c", "feff", "00ad", "3164", "2028", "001b", "{e0041}"])(
  "U+%s is shown as its escape",
  (hex) => {
    const character = String.fromCodePoint(Number.parseInt(hex.replace(/[{}]/g, ""), 16));
    expect(printable(`a${character}b`)).toBe(`a\\u${hex}b`);
  },
);

test("letters of any script and emoji stay", () => {
  const text = "Zoë שלום مرحبا 山田 ❤️ 🛒";
  expect(printable(text)).toBe(text);
});
