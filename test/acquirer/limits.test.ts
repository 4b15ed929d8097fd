// The gateway's limits in docs/security.md, each at its value and one past it.
import { randomUUID } from "node:crypto";
import { describe, expect, test } from "vitest";
import { useEmv } from "../support/emv.js";
import { authenticatedOrder } from "../support/gateway.js";

const emv = useEmv();
const order = (options) => authenticatedOrder(emv.tester(), "2.2.0", options);
const times = (length, make) => Array.from({ length }, (_, at) => make(at));

describe.concurrent.for([
  ["at", 0],
  ["past", 1],
])("%s the limit on", ([, past]) => {
  test("items in one call", async () => {
    const { call } = await order();
    expect((await call("/void", Array(100 + past).fill({ orderId: "none" }))).http).toBe(past ? 400 : 404);
  });

  test("attempts that are searched for a token's value", async () => {
    const { call, authorize } = await order();
    for (const count of [100, 100, 100, 100, 99 + past]) await call("/void", Array(count).fill({ orderId: "none" }));
    expect((await authorize({ pan: undefined, dsTransID: undefined, token: "tok_1" })).http).toBe(past ? 400 : 200);
  });

  test("attempts with one card", async () => {
    const { call, authorize, right, tester } = await order();
    // Each refusal of two ECIs is an attempt with the card, and no purchase.
    const refused = { pan: right.pan, eci: "05", threeDS: { eci: "06" } };
    for (const count of [100, 99 + past]) await call("", Array(count).fill(refused));
    await authorize({ dsTransID: undefined });
    expect((await tester.case("EMV-10")).outcomeChecked).toBe(!past);
  });

  test("inner documents", async () => {
    const { call, right } = await order();
    const documents = [...times(7 + past, () => "{}"), JSON.stringify(right)];
    expect((await call("", Object.fromEntries(documents.map((text, at) => [`d${at}`, text])))).http).toBe(
      past ? 400 : 200,
    );
  });

  test("UUIDs", async () => {
    const { call, authorize } = await order();
    const ids = [...times(49 + past, () => randomUUID()), (await authorize()).id];
    expect((await call("/capture", { ids })).http).toBe(past ? 404 : 200);
  });

  test("order references", async () => {
    const { call, right } = await order();
    await call("", [new URLSearchParams(right), ...times(3 + past, (at) => `order=${at}`), "order=last"].join("&"));
    expect((await call("/capture", { order: "last" })).http).toBe(past ? 404 : 200);
  });

  test("the length of a reference and of an echo", async () => {
    const { authorize, attempt } = await order({ acquirer: { reply: { body: '{"note":"{{note}}"}' } } });
    const { note } = await authorize({ orderId: "o".repeat(128 + past), note: "n".repeat(1000 + past) });
    expect([note, (await attempt()).payments[0].order]).toEqual(["n".repeat(1000), "o".repeat(128)]);
  });

  test("logged names", async () => {
    const { call, right, attempt } = await order();
    await call("", {
      ...Object.fromEntries(times(200 + past, (at) => [`f_${at.toString(26).split("").join("_")}`, 1])),
      ...right,
    });
    const { body } = (await attempt()).exchanges.at(-1).request;
    expect(Object.keys(JSON.parse(body))).toHaveLength(200 + Object.keys(right).length);
  });
});
