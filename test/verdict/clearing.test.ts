// A pass that does not hold gives back the failures that it had cleared.
import { expect, test } from "vitest";
import { useEmv } from "../support/emv.js";

const emv = useEmv();
const FAULTY = { acquirerBIN: undefined };

test("a wrong outcome is not cleared by a pass that then fails, nor by one with no outcome after that", async () => {
  const tester = emv.tester();
  await (await tester.buy(10)).decline();
  const second = await tester.buy(10);
  await second.authorize();
  await second.erro("203");
  const third = await tester.buy(10);
  expect(await tester.case("EMV-10")).toMatchObject({ verdict: "failed", findings: [{ rule: "outcome.decision" }] });
  await third.authorize();
  expect((await tester.case("EMV-10")).verdict).toBe("passed");
});

test("a wrong outcome is not cleared by a pass that turns inconclusive, beside one with no outcome", async () => {
  const tester = emv.tester();
  await (await tester.buy(10)).decline();
  const second = await tester.buy(10);
  await second.authorize();
  await tester.buy(10);
  await second.erro("402");
  expect((await tester.case("EMV-10")).verdict).toBe("failed");
});

test("an unlisted card's failure is not cleared by a pass that turns inconclusive, beside another card's", async () => {
  const tester = emv.tester();
  await tester.buy("4539578763621486", FAULTY);
  const retry = await tester.buy("4539578763621486");
  await tester.buy("4929000000000006");
  await retry.erro("402");
  expect((await tester.case("UNLISTED")).verdict).toBe("failed");
});

test("a failure stays cleared for as long as one pass that clears it holds", async () => {
  const tester = emv.tester();
  await tester.buy(10, FAULTY);
  const [second, third] = [await tester.buy(10), await tester.buy(10)];
  await second.erro("402");
  expect((await tester.case("EMV-10")).verdict).toBe("passed");
  await third.erro("402");
  expect((await tester.case("EMV-10")).verdict).toBe("failed");
});
