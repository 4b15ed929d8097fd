import { expect, test } from "vitest";
import { useEmv } from "../support/emv.js";

const emv = useEmv();

test("a peer's U+202E reaches the text report as its escape", async () => {
  const tester = emv.tester();
  await tester.buy(10, { mcc: "54\u202e11" });
  const { text } = await tester.api(`${tester.runPath}?format=text`);
  expect([text.includes("54\\u202e11"), text.includes("\u202e")]).toEqual([true, false]);
});
