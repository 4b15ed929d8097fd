import { expect, test } from "vitest";
import { hiddenField, http, postForm, summaryOf } from "../support/client.js";
import { field, SUCCESS } from "../support/messages.js";
import { useSimulator } from "../support/simulator.js";

const pit = useSimulator();

async function purchase() {
  const tester = pit.tester();
  const { acctID, pares, xid } = await tester.purchase();
  const url = `${pit.url}/attempts/${acctID}`;
  const right = { decision: "authorize", eci: "05", cavv: field(pares, "cavv"), xid };
  const page = async () => (await http(url)).text;
  const type = (changes) => postForm(`${url}/outcome`, { ...right, ...changes });
  const correct = async (changes) => type({ corrects: hiddenField(await page(), "corrects"), ...changes });
  return { tester, right, page, type, correct, result: () => tester.case("MPI-09") };
}

test.each([
  ["nothing", { decision: "", eci: "", cavv: "", xid: "" }, 400],
  ["only a decision", { eci: "", cavv: "", xid: "" }, 422],
  ["a CAVV that is cut short", { cavv: "AAABBBCCC" }, 422],
  ["an XID that is cut short", { xid: "AAAA" }, 422],
  ["another card", { pan: "4012001037141113" }, 400],
  ["an amount in words", { amount: "twelve" }, 400],
])("a form with %s records nothing", async (_, changes, status) => {
  const { type, result } = await purchase();
  expect((await type(changes)).status).toBe(status);
  expect(await result()).toMatchObject({ verdict: "passed", outcomeChecked: false });
});

test("a malformed value fails the attempt once it is confirmed as the merchant's", async () => {
  const { type, result } = await purchase();
  await type({ cavv: "AAABBBCCC", confirmed: "yes" });
  expect(summaryOf((await result()).findings)).toEqual(["error outcome.cavv Outcome.cavv"]);
});

test("a form that is sent twice counts once, and its amount is checked and listed", async () => {
  const { tester, type, page, result } = await purchase();
  const money = { amount: " 12.50 ", currency: "usd" };
  expect((await Promise.all([type(money), type(money)])).map(({ status }) => status).sort()).toEqual([303, 409]);
  expect(await result()).toMatchObject({ verdict: "passed", outcomeChecked: true, findings: [], notProved: [] });
  expect(await page()).toMatch(/Payments.*12\.50 USD/s);
  expect((await http(`${pit.url}/search?run=${tester.run}`)).text).toContain("<td>12.50 USD</td>");
});

test("a typed outcome can be corrected either way, and every report says so", async () => {
  const { tester, type, correct, page, result } = await purchase();
  await type({ eci: "06", amount: "99.00" });
  expect((await result()).verdict).toBe("failed");
  await correct();
  expect(await result()).toMatchObject({ verdict: "passed", findings: [{ rule: "outcome.corrected" }] });
  expect(await page()).toMatch(/has ECI 06.*Request: Withdrawn outcome.*Request: Outcome: authorize</s);
  for (const format of ["text", "json", "junit", "html"])
    expect((await tester.api(`${tester.runPath}?format=${format}`)).text).toContain("corrected by hand");
  expect((await type({ corrects: "3" })).status).toBe(409);
  await correct({ decision: "decline" });
  expect((await result()).verdict).toBe("failed");
});

const SENDERS = {
  API: (tester, outcome) => tester.outcome({ pan: SUCCESS, ...outcome }),
  gateway: (tester, { decision: _, ...fields }) =>
    postForm(`${pit.url}/PIT/Acquirer/${tester.run}`, { pan: SUCCESS, ...fields }),
};

test.each(Object.keys(SENDERS))("a wrong outcome from the %s cannot be withdrawn", async (sender) => {
  for (const isTypedFirst of [false, true]) {
    const { tester, right, type, page, result } = await purchase();
    if (isTypedFirst) await type({ decision: "decline" });
    await SENDERS[sender](tester, { ...right, eci: "06" });
    expect(await page()).not.toContain('/outcome"');
    for (const corrects of ["", "2", "3", "4"]) expect((await type({ corrects })).status).toBe(409);
    expect((await result()).verdict).toBe("failed");
  }
});

test("a correction leaves the errors of the messages", async () => {
  const tester = pit.tester();
  const { acctID } = await tester.purchase(SUCCESS, { Purchase: { currency: "USD" } });
  const type = (fields) => postForm(`${pit.url}/attempts/${acctID}/outcome`, fields);
  await type({ decision: "authorize", eci: "05" });
  expect((await type({ decision: "decline", corrects: "3" })).status).toBe(303);
  const { verdict, findings } = await tester.case("MPI-09");
  expect([verdict, findings[0].field]).toEqual(["failed", "PAReq.Purchase.currency"]);
});
