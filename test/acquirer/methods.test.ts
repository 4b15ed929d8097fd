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
