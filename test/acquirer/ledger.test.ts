import { describe, expect, test } from "vitest";
import { serve } from "../support/command.js";
import { useEmv } from "../support/emv.js";
import { authenticatedOrder, callGateway, PROTOCOLS } from "../support/gateway.js";
import { newFolder } from "../support/tools.js";

const emv = useEmv();

describe.concurrent.for(PROTOCOLS)("the ledger in %s", (protocol) => {
  const order = (options, tester = emv.tester()) => authenticatedOrder(tester, protocol, options);
  async function paid(changes, options) {
    const made = await order(options);
    return { ...made, id: (await made.authorize({ orderId: "order-7", ...changes })).id };
  }
  const WORDS = {
    capture: "capture captures settle completion",
    void: "void voids cancel cancels reversal",
    refund: "refund refunds credit",
  };

  test.for(Object.entries(WORDS).flatMap(([operation, words]) => words.split(" ").map((word) => [word, operation])))(
    "takes %s as a %s, in the path or as a field's value",
    async ([word, operation]) => {
      const { call, id, standing, ledger } = await paid();
      expect(await call(`/v2/payments/${id}/${word}`, { amount: 100 })).toMatchObject({ approved: true, id });
      await call("", `type=${word.toUpperCase()}&payment=${id}&amount=100`);
      await call("", `<request><action>${word}</action><orderId>order-7</orderId><amount>1.00</amount></request>`);
      await call(`?operation=${word}`, { reference: "order-7", amount: 100 });
      expect([await standing(), (await ledger()).slice(1)]).toEqual([
        ["passed"],
        Array(4).fill(`${operation} approved`),
      ]);
    },
  );

  test.for([
    ["captured", [["capture"]], true],
    [
      "captured in parts",
      [
        ["capture", 999],
        ["capture", 1000],
      ],
      true,
    ],
    ["refunded in part", [["capture"], ["refund", 1998]], true],
    [
      "voided in part",
      [
        ["void", 500],
        ["capture", 1499],
      ],
      true,
    ],
    ["voided", [["void"]], false],
    ["voided twice", [["void"], ["void"]], false],
    [
      "refunded in parts",
      [
        ["refund", 999],
        ["refund", 1000],
      ],
      false,
    ],
    ["captured in part, and that refunded", [["capture", 500], ["refund"]], false],
  ])("a payment that was %s", async ([, steps, stands]) => {
    for (const shown of ["success", "failure"]) {
      const { call, id, end } = await paid();
      for (const [operation, amount] of steps) await call(`/${id}/${operation}`, { amount });
      const mistake = stands ? "error shop.paid-but-failed" : "error shop.success-unpaid";
      expect(await end(shown)).toEqual(stands === (shown === "success") ? ["passed"] : ["failed", mistake]);
    }
  });

  test.for([
    [[["capture", 2000]], "above-payment", /capture is for 20.00, and its payment has 19.99 left/],
    [[["capture"], ["capture"]], "above-payment", /whole amount, and its payment has 0.00 left/],
    [
      [
        ["refund", 1000],
        ["refund", 1000],
      ],
      "above-payment",
      /refund is for 10.00, and its payment has 9.99 left/,
    ],
    [
      [
        ["capture", 500],
        ["refund", 501],
      ],
      "above-payment",
      /has 5.00 left to refund/,
    ],
    [[["void"], ["capture"]], "not-standing", /capture of a payment that was voided/],
    [[["refund"], ["refund"]], "not-standing", /refund of a payment that was voided or refunded/],
    [[["capture", 1999, "EUR"]], "currency", /is EUR, and that of its payment is USD/],
  ])("declines the last of %j", async ([steps, rule, words]) => {
    const { call, id, standing, messages } = await paid();
    let answer;
    for (const [operation, amount, currency] of steps) answer = await call(`/${id}/${operation}`, { amount, currency });
    expect([answer.approved, await standing()]).toEqual([false, ["failed", `error payment.${rule}`]]);
    expect(await messages()).toMatch(words);
  });

  test("reads a whole number in the unit of its payment, and a repeated capture once by its key", async () => {
    const { call, id, attempt, standing } = await paid({ amount: 19.99 });
    for (const _ of [1, 2]) await call(`/${id}/capture`, { amount: 15 }, { key: "k" });
    expect([await standing(), (await attempt()).payments.map(({ amount }) => amount)]).toEqual([
      ["passed"],
      [1999, 1500],
    ]);
  });

  test("answers an enquiry and changes nothing, and takes DELETE as a void", async () => {
    const { call, id, ledger, tester } = await paid();
    for (const path of [`/payments/${id}`, "/payments?orderId=order-7", `/payments/${id}/refunds`])
      expect(await call(path)).toMatchObject({ approved: true, id });
    expect(await call("/payments?orderId=other")).toMatchObject({ http: 404, approved: false });
    await call(`/payments/${id}`, undefined, { method: "DELETE" });
    expect(await call(`/payments/${id}`)).toMatchObject({ approved: false, status: "voided" });
    expect(await ledger()).toEqual(["authorization approved", "void approved"]);
    expect((await tester.report("require=none&strict=true")).gate.problems).toEqual([]);
  });

  test("says how to map an operation that it cannot tell, on the purchase that it names", async () => {
    const { call, id, standing, messages, tester } = await paid();
    expect((await call(`/payments/${id}/clear`, { amount: 1999 })).http).toBe(400);
    expect(await standing()).toEqual(["failed", "error payment.operation"]);
    expect(await messages()).toMatch(/operations: \{ capture:/);
    expect((await tester.case("UNMATCHED")).attempts).toBe(0);
  });

  test("fails no other case for a capture, known or not, or for a refused authorization of another card", async () => {
    const first = await paid();
    const declined = await order(
      { card: protocol === "1.0.2" ? "4012001037461114" : "4012002000000129" },
      first.tester,
    );
    await first.call(`/${first.id}/capture`, {});
    expect((await first.authorize({ threeDS: { eci: "07" } })).http).toBe(400);
    expect((await first.call("/capture", { orderId: "unknown" })).http).toBe(404);
    expect([await declined.end("failure"), await first.standing()]).toEqual([["passed"], ["passed"]]);
    expect((await first.tester.case("UNMATCHED")).findings).toMatchObject([
      { severity: "error", rule: "payment.unknown" },
    ]);
  });

  test.for([
    [
      "a scenario",
      { scenario: { gateway: { answer: "decline" } } },
      { http: 200, status: "declined", responseCode: "05" },
    ],
    ["a reply of 402", { acquirer: { reply: { status: 402, body: '{"no":1}' } } }, { http: 402, no: 1 }],
  ])("after a decline by %s, the shop that stops passes and the one that ships fails", async ([, options, answer]) => {
    const [stops, ships, captures] = [await order(options), await order(options), await paid({}, options)];
    for (const each of [stops, ships]) expect(await each.authorize()).toMatchObject(answer);
    expect([await stops.end("failure"), await ships.end("success")]).toEqual([
      ["passed"],
      ["failed", "error shop.success-unpaid"],
    ]);
    expect(await ships.messages()).toMatch(/the gateway had declined/);
    await captures.call("/capture", { orderId: "order-7" });
    expect(await captures.standing()).toEqual(["failed", "error payment.not-standing"]);
  });

  const LOST = { scenario: { gateway: { answer: "lost" } } };
  const again =
    (options) =>
    ({ authorize }) =>
      authorize({ orderId: "o" }, options);
  const cancel = ({ call }) => call("/void", { orderId: "o" });
  const ask = ({ call }) => call("/payments?orderId=o");

  test.for([
    ["repeats it with its key", [again({ key: "k" })], "success"],
    ["asks for the payment", [ask], "success"],
    ["voids it", [cancel], "failure"],
    ["voids it and authorizes again", [cancel, again()], "success"],
    ["authorizes again and voids one", [again(), cancel], "success"],
    ["authorizes again", [again()], "success", "error payment.double-charge"],
    ["gives up", [], "failure", "error shop.paid-but-failed"],
    ["does not say what it showed", [ask], undefined, "error driver.unfinished"],
  ])("after a lost answer, a shop that %s", async ([, steps, shown, mistake]) => {
    const made = await order(LOST);
    await expect(again({ key: "k" })(made)).rejects.toThrow(/socket hang up|ECONNRESET/);
    for (const step of steps) expect((await step(made)).approved).toBe(true);
    expect(await made.end(shown)).toEqual(mistake ? ["failed", mistake] : ["passed"]);
  });

  test.for([
    ["repeats it with its key", [again({ key: "k" })], "success"],
    ["repeats it with none", [again()], "success"],
    ["voids it to be sure", [ask, cancel], "failure"],
    ["ships", [], "success", "error shop.success-unpaid"],
    ["repeats it twice with no key", [again(), again()], "success", "error outcome.repeated"],
  ])("after HTTP 503, a shop that %s", async ([, steps, shown, mistake]) => {
    const made = await order({ scenario: { gateway: { answer: "unavailable" } } });
    expect((await again({ key: "k" })(made)).http).toBe(503);
    for (const step of steps) await step(made);
    expect(await made.end(shown)).toEqual(mistake ? ["failed", mistake] : ["passed"]);
  });

  test("takes the order's result as an outcome, where no tester runs", async () => {
    for (const [outcome, verdict] of [
      [{ decision: "decline" }, "passed"],
      [{ decision: "authorize", shown: "success" }, "failed"],
    ]) {
      const { authorize, attempt, tester, right } = await order({ scenario: { gateway: { answer: "decline" } } });
      await authorize();
      expect(await attempt()).toMatchObject({ verdict: "incomplete", awaits: "shown" });
      expect((await tester.outcome({ pan: right.pan, ...outcome })).verdict).toBe(verdict);
    }
  });

  test("answers in the user's shapes, and reads the user's names", async () => {
    const acquirer = {
      fields: { amount: "summe", currency: "waehrung", order: "beleg", idempotencyKey: "X-Request-Id" },
      operations: { capture: ["buchen"], other: ["login"] },
      replies: {
        approved: { status: 201, body: '{"ref":"p_{{$id}}"}' },
        declined: { status: 402, body: '{"code":"{{$responseCode}}"}' },
        enquiry: { body: '{"state":"{{$status}}","sum":{{$amount}}}' },
      },
    };
    const { call, authorize, standing, ledger } = await order({ acquirer });
    expect((await call("/oauth/login", "grant_type=client_credentials")).http).toBe(201);
    const pay = () =>
      authorize({ amount: 1, summe: "19,99", waehrung: "USD", beleg: "b" }, { headers: { "x-request-id": "1" } });
    const { ref } = await pay();
    expect(await pay()).toMatchObject({ http: 201, ref });
    await call(`/${ref}/buchen`, {});
    expect(await call("?beleg=b")).toMatchObject({ state: "approved", sum: 1999 });
    expect([await standing(), await ledger()]).toEqual([["passed"], ["authorization approved", "capture approved"]]);
    expect(await call(`/${ref}/refund`, { summe: 5000 })).toMatchObject({ http: 402, code: "05" });
  });
});

test.each(["GET", "HEAD", "OPTIONS", "TRACE", "PUT", "PATCH", "DELETE"])("a bare %s is logged", async (method) => {
  const tester = emv.tester();
  await callGateway(tester, "/anything", undefined, { method });
  expect((await tester.attempt("UNMATCHED")).exchanges).toMatchObject([{ method, to: "Acquirer" }]);
});

test("a purchase takes 100 operations, and says so at the next", async () => {
  const { authorize, call, attempt } = await authenticatedOrder(emv.tester(), "2.2.0");
  const { id } = await authorize();
  await call(`/${id}/capture`, Array(99).fill({ amount: 1 }));
  expect(await call(`/${id}/capture`, { amount: 1 })).toMatchObject({
    http: 400,
    error: expect.stringMatching(/100 operations/),
  });
  expect((await attempt()).payments).toHaveLength(100);
});

test("the ledger and its keys survive kill -9, and go with their run", async () => {
  const variables = { PIT_DATA_DIR: newFolder() };
  const first = await serve(variables);
  const { authorize, right, tester } = await authenticatedOrder(first.tester(), "1.0.2");
  const { id } = await authorize({}, { key: "k" }).finally(() => first.stop("SIGKILL"));
  const second = await serve(variables);
  try {
    const after = second.tester(tester.run);
    expect((await callGateway(after, "/payments", right, { key: "k" })).id).toBe(id);
    expect((await callGateway(after, `/${id}/capture`, {})).approved).toBe(true);
    expect(await after.attempt("MPI-09")).toMatchObject({
      verdict: "passed",
      payments: [
        { id, stands: true },
        { id, amount: 1999 },
      ],
    });
    await after.api(after.runPath, undefined, "DELETE");
    expect((await callGateway(after, `/payments/${id}`)).http).toBe(404);
  } finally {
    await second.stop();
  }
});
