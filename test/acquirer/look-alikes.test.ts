// Requests that look like another kind, or like another order's.
import { describe, expect, test } from "vitest";
import { http } from "../support/client.js";
import { useEmv } from "../support/emv.js";
import { authenticatedOrder, callGateway, emvAuthorization, PROTOCOLS } from "../support/gateway.js";
import { cardOf } from "../support/three-ds-server.js";

const emv = useEmv();
const NO_PROOF = { eci: undefined, cavv: undefined, xid: undefined, dsTransID: undefined };

describe.concurrent.for(PROTOCOLS)("in %s", (protocol) => {
  const order = (options, tester = emv.tester()) => authenticatedOrder(tester, protocol, options);
  const failedCard = protocol === "1.0.2" ? "4012001037461114" : cardOf(12);

  describe("a sale that calls itself a capture", () => {
    const SALE = { action: "capture", orderId: "o" };

    test("is a double charge when it comes twice", async () => {
      const { authorize, end } = await order();
      for (const _ of [1, 2]) await authorize(SALE);
      expect(await end("success")).toEqual(["failed", "error outcome.repeated"]);
    });

    test.for([
      ["lost", "k", ["passed"]],
      ["lost", undefined, ["failed", "error payment.double-charge"]],
      ["decline", undefined, ["passed"]],
    ])("is repeated after the answer %s, with the key %s", async ([answer, key, expected]) => {
      const { authorize, end, ledger } = await order({ scenario: { gateway: { answer } } });
      for (const _ of [1, 2]) await authorize(SALE, { key }).catch(() => {});
      expect(await end(answer === "lost" ? "success" : "failure")).toEqual(expected);
      expect(await ledger()).not.toContain("capture approved");
    });

    test("is a capture where an authorization came first", async () => {
      const { authorize, ledger } = await order();
      await authorize({ orderId: "o" });
      await authorize(SALE);
      expect(await ledger()).toEqual(["authorization approved", "capture approved"]);
    });
  });

  test("a later charge of a credit card is no refund", async () => {
    const { authorize, ledger } = await order();
    await authorize({ type: "credit", orderId: "o" });
    await authorize({ ...NO_PROOF, type: "credit", orderId: "o", recurring: true });
    expect(await ledger()).toEqual(["authorization approved", "later-charge approved"]);
  });

  test.for([
    [{ total: "19.99" }, ["passed"]],
    [{ amount: 5000, total: "50.00" }, ["failed", "error payment.amount"]],
    [{ amount: 5000, purchaseAmount: 1999 }, ["failed", "error payment.amount"]],
    [{ amount: 5000, threeDSecure: { amount: 1999 } }, ["failed", "error payment.amount"]],
    [{ amount: 5000, metadata: { total: 1999 } }, ["failed", "error payment.amount"]],
    [{ currency: "EUR", threeDS: { purchaseCurrency: "840" } }, ["failed", "error payment.currency"]],
    [{ amount: "$50.00", total: 1999 }, ["passed", "warning payment.no-amount"]],
    [{ amount: "+5000" }, ["failed", "error payment.amount"]],
    [{ amount: undefined, purchaseAmount: 5000 }, ["failed", "error payment.amount"]],
    [{ amount: 0 }, ["passed", "warning payment.zero"]],
  ])("an authorization of 19.99 with %j gets %j", async ([changes, expected]) => {
    const { authorize, standing } = await order();
    await authorize(changes);
    expect(await standing()).toEqual(expected);
  });

  test("each item of an inner array counts, where it has a token and an id", async () => {
    const { call, right, standing } = await order({ card: protocol === "1.0.2" ? "4012001037484447" : cardOf(13) });
    const payment = { ...right, pan: undefined, token: "tok_1", eci: "07" };
    await call("", { payments: [payment, payment] });
    expect(await standing()).toEqual(["failed", "error outcome.repeated"]);
  });

  test("each repeated XML element counts, where it is a payment by itself", async () => {
    const { call, right, standing } = await order();
    const values = Object.entries(right).map(([name, value]) => `<${name}>${value}</${name}>`);
    const sale = `<sale>${values.join("")}</sale>`;
    await call("", `<batch>${sale}${sale}</batch>`, { headers: { "content-type": "application/xml" } });
    expect(await standing()).toEqual(["failed", "error outcome.repeated"]);
  });

  test("voids by order reference end each payment of an order that was authenticated twice", async () => {
    const first = await order({ scenario: { gateway: { answer: "lost" } } });
    const second = await order({ card: first.right.pan }, first.tester);
    for (const { authorize } of [first, second]) await authorize({ orderId: "o" }).catch(() => {});
    for (const _ of [1, 2]) await first.call("/void", { orderId: "o" });
    expect([await first.end("failure"), await second.standing()]).toEqual([["passed"], ["passed"]]);
  });

  test("a capture with a shared reference goes to the purchase that its ids name", async () => {
    const first = await order();
    const second = await order({ amount: 500 }, first.tester);
    for (const { authorize } of [first, second]) await authorize({ reference: "web shop" });
    const { xid, dsTransID } = first.right;
    await first.call("/capture", { reference: "web shop", xid, dsTransID, amount: 1999 });
    expect([await first.ledger(), await second.standing()]).toEqual([
      ["authorization approved", "capture approved"],
      ["passed"],
    ]);
  });

  test("one idempotency key for the captures of two payments is an error", async () => {
    const first = await order();
    const second = await order({}, first.tester);
    for (const { authorize, call } of [first, second])
      await call("/captures", { payment: (await authorize()).id }, { key: "always" });
    expect([await first.standing(), await second.standing()]).toEqual([
      ["passed"],
      ["failed", "error payment.idempotency-key"],
    ]);
  });

  test("an order's result finds its purchase by the value, beside one that is still open", async () => {
    const paid = await order();
    const open = await order({}, paid.tester);
    await paid.authorize();
    const { pan, eci, cavv } = paid.right;
    await paid.tester.outcome({ pan, eci, cavv, decision: "authorize", shown: "success" });
    expect([await paid.standing(), await open.standing(), await open.ledger()]).toEqual([["passed"], ["passed"], []]);
  });

  test.for([
    ["an unreadable request", "{"],
    ["an approved charge with a token alone", { token: "tok_1", amount: 1999, recurring: true }],
  ])("%s leaves a case with no outcome in doubt", async ([, body]) => {
    const { call, end } = await order({ card: failedCard });
    await call("", body);
    expect(await end("failure")).toEqual(["incomplete", "warning driver.stray-authorization"]);
  });
});

test.each([[["cavv"]], [[]]])(
  "the result of an order that stepped up, with %j, is its last purchase's",
  async (names) => {
    const [tester, pan] = [emv.tester(), "4012002000001028"];
    await callGateway(tester, "", emvAuthorization(await tester.buy(pan)));
    const second = await tester.buy(pan, { threeDSRequestorChallengeInd: "04" });
    await second.challenge();
    const sent = emvAuthorization(second);
    await callGateway(tester, "", sent);
    const known = Object.fromEntries(names.map((name) => [name, sent[name]]));
    await tester.outcome({ pan, ...known, decision: "authorize", shown: "success" });
    expect((await tester.report("require=SH-02&strict=true")).gate.problems).toEqual([]);
  },
);

test("an attempt's page titles the ledger's keys, and shows no digest", async () => {
  const { authorize, attempt, tester } = await authenticatedOrder(emv.tester(), "2.2.0");
  await authorize({ orderId: "o", pan: undefined, token: "tok_1" }, { key: "k" });
  const { text } = await http(`${tester.url}/attempts/${(await attempt()).id}`);
  expect(text).toMatch(/>Payment id<.*>Order reference</s);
  expect(text).not.toMatch(/paymentId|Digest/);
});
