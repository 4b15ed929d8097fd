import { expect, test } from "vitest";
import { http } from "../support/client.js";
import { useEmv } from "../support/emv.js";

const emv = useEmv();

test.each(["PUT", "PATCH", "GET"])("an authorization by %s after an ARes with N fails its case", async (method) => {
  const tester = emv.tester();
  const purchase = await tester.buy(12);
  const fields = { pan: purchase.areq.acctNumber, eci: "07", amount: "1999", currency: "USD" };
  const url = `${emv.simulator.acquirerUrl}/${tester.run}/payments/order-7`;
  if (method === "GET") await http(`${url}?${new URLSearchParams(fields)}`);
  else await http(url, { method, body: JSON.stringify(fields) });
  expect(await purchase.standing()).toEqual(["failed", "error outcome.decision Outcome.decision"]);
});

test.each([
  ["a test card", "4012002000000103", "4012002000000103"],
  ["any other card", "4556 7375 8689 9856", "455673******9856"],
])("of a query, the log keeps %s and nothing else", async (_, pan, kept) => {
  const tester = emv.tester();
  const query = new URLSearchParams({ pan, key: "hunter2" });
  await http(`${emv.simulator.acquirerUrl}/${tester.run}/pay?${query}`, { body: '{"amount": 1999}' });
  const [{ id }] = (await tester.api(`${tester.runPath}/attempts`)).json().attempts;
  const { exchanges } = (await tester.api(`/attempts/${id}`)).json();
  expect(exchanges.map(({ url }) => url)).toEqual([`/PIT/Acquirer/${tester.run}/pay?…${kept}…`]);
});
