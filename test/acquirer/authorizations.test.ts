import { describe, expect, test } from "vitest";
import { useEmv } from "../support/emv.js";
import { authenticatedOrder, callGateway, PROTOCOLS } from "../support/gateway.js";
import { SUCCESS } from "../support/messages.js";
import { cardOf } from "../support/three-ds-server.js";

const emv = useEmv();
const NO_PROOF = { eci: undefined, cavv: undefined, xid: undefined, dsTransID: undefined };
const TOKEN_NUMBER = "4895370012003478";

describe.concurrent.for(PROTOCOLS)("an authorization in %s", (protocol) => {
  const order = (options, tester = emv.tester()) => authenticatedOrder(tester, protocol, options);

  test.for([
    [{ amount: "1999", currency: 840 }],
    [{ amount: 19.99, currency: "usd" }],
    [{ amount: "19,99" }],
    [{ amount: 19.990000000000002 }],
    [{ amount: { value: 1999, currency: "USD" }, currency: undefined }],
    [{ tax_amount: 300, lineItems: [{ amount: 1 }, { amount: 2, currency: "EUR" }], card: { type: "credit" } }],
    [{ threeDSVersion: protocol, transStatus: "Y", version: "1.4", ares_trans_status: "C" }],
    [{ threeDSVersion: protocol[0] }],
    [{ threeDSVersion: protocol[0], messageVersion: protocol }],
    [{ recurring: true }],
    [{ type: "credit" }],
    [{ action: "capture" }],
  ])("passes with %j", async ([changes]) => {
    const { authorize, standing, attempt, notProved } = await order();
    expect(await authorize(changes)).toMatchObject({
      http: 200,
      approved: true,
      status: "approved",
      responseCode: "00",
    });
    expect([await standing(), await notProved()]).toEqual([["passed"], ""]);
    expect((await attempt()).payments).toMatchObject([
      { operation: "authorization", amount: 1999, currency: "USD", stands: true },
    ]);
  });

  test.for([
    [{ amount: 2000 }, "error payment.amount", /is 20.00, and 19.99 was authenticated/],
    [{ amount: "1999.00" }, "error payment.amount", /is 1999.00/],
    [{ amount: "1,999.00" }, "error payment.amount", /is 1999.00/],
    [{ amount: "4556737586899855" }, "error payment.amount", /over 12 digits/],
    [{ amount: 999 }, "warning payment.amount-less", /is 9.99/],
    [{ currency: "EUR" }, "error payment.currency", /is EUR, and that of the authentication is USD/],
    [{ currency: 36 }, "error payment.currency", /is AUD/],
    [{ amount: undefined, sum: 1999 }, "warning payment.no-amount", /these names: .*sum.*fields: \{ amount:/],
    [{ total: 2500 }, "warning payment.no-amount", /cannot tell the amount, .* fields: amount, total/],
    [{ amount: "1,999" }, "warning payment.no-amount", /cannot tell the amount/],
    [{ currency: undefined }, "warning payment.no-currency", /found no currency/],
    [{ threeDSVersion: "2.1.0" }, "error payment.version", /names 3-D Secure 2.1.0/],
    [{ threeDSVersion: "2", messageVersion: "2.1.0" }, "error payment.version", /names 3-D Secure 2.1.0/],
    [{ threeDSVersion: "2.1.0", messageVersion: "2.3.1" }, "warning payment.no-version", /cannot tell the version/],
    [{ transStatus: "N", paresStatus: "A" }, "warning payment.no-trans-status", /fields: transStatus, paresStatus/],
    [{ transStatus: "C" }, "error payment.trans-status", /transStatus C, and the purchase had Y/],
  ])("with %j gets %s", async ([changes, finding, words]) => {
    const { authorize, standing, messages, notProved } = await order();
    expect((await authorize(changes)).approved).toBe(true);
    expect(await standing()).toEqual([finding.startsWith("error") ? "failed" : "passed", finding]);
    expect(await messages()).toMatch(words);
    expect(/amount or currency was not checked/.test(await notProved())).toBe(/no-(amount|currency)/.test(finding));
  });

  test.for([
    [undefined, 25, ["passed", "warning payment.unit"]],
    [{ unit: "major" }, 25, ["passed"]],
    [{ unit: "major" }, 2500, ["failed", "error payment.amount"]],
    [{ unit: "minor" }, "2500.0", ["passed"]],
    [{ marginPercent: 20 }, 3000, ["passed"]],
    [{ marginPercent: 20 }, 3001, ["failed", "error payment.amount"]],
  ])("of 25.00, under the settings %j, with the amount %s", async ([amounts, amount, expected]) => {
    const { authorize, standing } = await order({ amount: 2500, acquirer: { amounts } });
    await authorize({ amount });
    expect(await standing()).toEqual(expected);
  });

  test.for([
    [{ amount: 19.99, currency: 840 }, ["passed"]],
    [{ amount: 19990 }, ["failed", "error payment.amount"]],
    [{ currency: "GBP" }, ["failed", "error payment.currency"]],
    [{ amount: undefined }, ["passed"]],
  ])("that is reported as an outcome with %j", async ([changes, expected]) => {
    const { tester, right, standing, notProved } = await order();
    await tester.outcome({ ...right, decision: "authorize", ...changes });
    expect(await standing()).toEqual(expected);
    expect(/was not checked/.test(await notProved())).toBe("amount" in changes && !changes.amount);
  });

  test.for([[{ type: "credit" }], [{ action: "capture" }]])(
    "with %j and a used order reference is still one",
    async ([changes]) => {
      const first = await order();
      await first.authorize({ ...changes, orderId: "1" });
      const second = await order({}, first.tester);
      await second.authorize({ ...changes, orderId: "1" });
      expect([await first.ledger(), await second.ledger()]).toEqual([
        ["authorization approved"],
        ["authorization approved"],
      ]);
    },
  );

  test.for(["PUT", "PATCH"])("by %s is judged", async (method) => {
    const { authorize, standing, attempt } = await order();
    await authorize({ eci: "06" }, { method });
    expect([await standing(), (await attempt()).exchanges.at(-1).method]).toEqual([
      ["failed", "error outcome.eci"],
      method,
    ]);
  });

  test("by GET is judged", async () => {
    const { call, right, standing, ledger } = await order();
    expect((await call(`/pay?${new URLSearchParams(right)}`)).text).toMatch(/^approved=true/);
    expect([await standing(), await ledger()]).toEqual([["passed"], ["authorization approved"]]);
  });

  test("counts once under one idempotency key, as a header or a field, and twice without", async () => {
    const [one, other] = [await order(), await order()];
    const answers = await Promise.all([1, 2, 3].map(() => one.authorize({}, { key: "k" })));
    answers.push(await one.authorize({ idempotency_key: "k" }));
    expect(new Set(answers.map(({ text }) => text)).size).toBe(1);
    expect([await one.standing(), await one.ledger()]).toEqual([["passed"], ["authorization approved"]]);
    for (const key of ["a", "b"]) await other.authorize({}, { key });
    expect(await other.end("success")).toEqual(["failed", "error outcome.repeated"]);
  });

  test("with another order's idempotency key gets that answer, and fails its own purchase alone", async () => {
    const first = await order();
    const { id } = await first.authorize({}, { key: "always" });
    const second = await order({}, first.tester);
    expect((await second.authorize({}, { key: "always" })).id).toBe(id);
    expect([await first.standing(), await second.standing()]).toEqual([
      ["passed"],
      ["failed", "error payment.idempotency-key"],
    ]);
  });

  test.for([
    ["a token and an id", ({ cavv }) => ({ pan: undefined, token: "tok_1", cavv })],
    ["a token and the value", ({ xid }) => ({ pan: undefined, token: "tok_1", dsTransID: undefined, xid })],
    [
      "a network token",
      () => ({ pan: undefined, networkToken: { number: TOKEN_NUMBER, cryptogram: "AgAAAAAA", eci: "07" } }),
    ],
    ["a network token, flat", () => ({ pan: TOKEN_NUMBER, type: "network_token", cryptogram: "AgAAAAAA" })],
  ])("with %s passes with its card not checked, and is still judged", async ([, changesOf]) => {
    const [good, bad] = [await order(), await order()];
    await good.authorize(changesOf(good.right));
    await bad.authorize({ ...changesOf(bad.right), amount: 5000 });
    expect([await good.standing(), await bad.standing()]).toEqual([["passed"], ["failed", "error payment.amount"]]);
    expect(await good.notProved()).toMatch(/the card was not checked/);
  });

  test("with another card and no sign of a token fails", async () => {
    const { authorize, standing } = await order();
    await authorize({ pan: TOKEN_NUMBER });
    expect(await standing()).toEqual(["failed", "error outcome.pan"]);
  });

  test("with a token and nothing that names its purchase is refused", async () => {
    const { authorize, tester } = await order();
    const answer = await authorize({ ...NO_PROOF, pan: undefined, token: "tok_1" });
    expect(answer).toMatchObject({ http: 400, error: expect.stringMatching(/transaction id with a token/) });
    expect((await tester.case("UNMATCHED")).verdict).toBe("failed");
  });

  test("that tries an exemption first gets a soft decline and no finding, order after order", async () => {
    const tester = emv.tester();
    const pan = protocol === "1.0.2" ? SUCCESS : cardOf(10);
    for (const orderId of ["a", "b"]) {
      const tried = await callGateway(tester, "", { pan, amount: 1999, currency: "USD", orderId });
      expect(tried).toMatchObject({ http: 200, approved: false, status: "declined", responseCode: "1A" });
      const { authorize, end } = await order({}, tester);
      await authorize({ orderId });
      expect(await end("success")).toEqual(["passed"]);
    }
    expect((await tester.report("require=none&strict=true")).gate.problems).toEqual([]);
  });

  test("with no claim, for an order that is paid, is a second charge and no exemption", async () => {
    const { authorize, standing } = await order();
    await authorize({ orderId: "a" });
    await authorize({ ...NO_PROOF, orderId: "a" });
    expect(await standing()).toEqual(["failed", "error outcome.repeated"]);
  });

  test.for([[{ recurring: true }], [{ off_session: "true" }], [{ shopperInteraction: "ContAuth" }]])(
    "marked %j is a later charge, which must not reuse the value",
    async ([mark]) => {
      const { authorize, standing, ledger, end, messages } = await order();
      await authorize();
      await authorize({ ...NO_PROOF, ...mark, amount: 5000 });
      expect([await end("success"), await ledger()]).toEqual([
        ["passed"],
        ["authorization approved", "later-charge approved"],
      ]);
      await authorize(mark);
      expect(await standing()).toEqual(["failed", "error payment.value-reused"]);
      expect(await messages()).toMatch(/later charge reuses/);
    },
  );

  test("with a token finds its later charge by that token", async () => {
    const { authorize, ledger } = await order();
    await authorize({ pan: undefined, payment_method: "pm_1" });
    await authorize({ ...NO_PROOF, pan: undefined, payment_method: "pm_1", off_session: true });
    expect(await ledger()).toEqual(["authorization approved", "later-charge approved"]);
  });

  test("cannot escape a failed authentication by a mark as the merchant's own", async () => {
    const { authorize, standing } = await order({
      scenario: protocol === "1.0.2" ? { acs: { status: "N" } } : { ares: { status: "N" } },
    });
    await authorize({ ...NO_PROOF, recurring: true });
    expect(await standing()).toEqual(["failed", "error outcome.decision"]);
  });

  test("of zero checks the card, and pays for nothing", async () => {
    const [paid, unpaid] = [await order(), await order()];
    for (const each of [paid, unpaid]) await each.authorize({ amount: 0 });
    await paid.authorize();
    expect([await paid.end("success"), await unpaid.end("success")]).toEqual([
      ["passed"],
      ["failed", "warning payment.zero", "error shop.success-unpaid"],
    ]);
  });

  test.for([
    ["an array", (items) => items],
    ["an inner array", (items) => ({ batch: 7, payments: items })],
  ])("counts for each item of %s", async ([, wrap]) => {
    const one = await order();
    const other = await order({ amount: 500 }, one.tester);
    const { text } = await one.call("", wrap([one.right, other.right, other.right]));
    expect(JSON.parse(text).map(({ approved }) => approved)).toEqual([true, true, true]);
    expect([await one.standing(), await other.standing()]).toEqual([["passed"], ["failed", "error outcome.repeated"]]);
  });
});

test("overlapping purchases with one card and no ids are told apart by their amounts", async () => {
  const tester = emv.tester();
  const orders = [];
  for (const amount of [500, 9000])
    orders.push(await authenticatedOrder(tester, "2.2.0", { card: cardOf(13), amount }));
  for (const { authorize } of orders) await authorize({ ...NO_PROOF, eci: "07" });
  expect(await Promise.all(orders.map(({ standing }) => standing()))).toEqual([["passed"], ["passed"]]);
});

test("a currency with no minor unit is read by its own exponent", async () => {
  const tester = emv.tester();
  const purchase = await tester.buy(10, { purchaseAmount: "1500", purchaseCurrency: "392", purchaseExponent: "0" });
  expect(await purchase.authorize({ amount: "1500.00", currency: "JPY" })).toMatchObject({
    verdict: "passed",
    findings: [],
  });
});

test("a Mastercard's soft decline has the code 65", async () => {
  expect((await callGateway(emv.tester(), "", { pan: "5555555555554444", eci: "00" })).responseCode).toBe("65");
});
