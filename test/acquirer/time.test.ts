// What the passing of time, a restart and pruning do at the gateway.
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { useEmv } from "../support/emv.js";
import { authenticatedOrder, callGateway, emvAuthorization } from "../support/gateway.js";
import { completePurchase } from "../support/purchases.js";
import { ownSimulator } from "../support/simulator.js";
import { cardOf, EmvTester } from "../support/three-ds-server.js";
import { newFolder } from "../support/tools.js";

const emv = useEmv();
const order = (tester, options) => authenticatedOrder(tester, "2.2.0", options);

describe.each([119, 121])("after %i s", (seconds) => {
  const isOver = seconds > 120;

  /** The lag monitor's timer is faked with the date, so that the simulator sees no lag. */
  async function withClock() {
    vi.useFakeTimers({ toFake: ["Date", "setInterval", "clearInterval"] });
    onTestFinished(() => void vi.useRealTimers());
    const tester = new EmvTester((await ownSimulator()).url, emv.results);
    return { tester, wait: () => vi.advanceTimersByTime(seconds * 1000) };
  }

  test(`an idempotency key is ${isOver ? "free for" : "refused to"} another order, and holds on its own`, async () => {
    const { tester, wait } = await withClock();
    const first = await order(tester);
    const { id } = await first.authorize({}, { key: "1" });
    await callGateway(tester, "", { pan: cardOf(11), amount: 1 }, { key: "2" });
    wait();
    const second = await order(tester);
    await second.authorize({}, { key: "1" });
    expect(await second.standing()).toEqual(isOver ? ["passed"] : ["failed", "error payment.idempotency-key"]);
    expect([(await first.authorize({}, { key: "1" })).id, await first.standing()]).toEqual([id, ["passed"]]);
    await callGateway(tester, "", { pan: cardOf(13), amount: 2 }, { key: "2" });
    expect((await tester.case("UNMATCHED")).failedAttempts).toBe(isOver ? 0 : 1);
  });

  test(`a request with no claim is ${isOver ? "a new order's" : "a second charge"}`, async () => {
    const { tester, wait } = await withClock();
    const { authorize, right, standing } = await order(tester);
    await authorize();
    wait();
    expect((await callGateway(tester, "", { pan: right.pan })).responseCode).toBe(isOver ? "1A" : "00");
    expect(await standing()).toEqual(isOver ? ["passed"] : ["failed", "error outcome.repeated"]);
  });

  test(`an exemption ${isOver ? "is not" : "is"} held against a failed authentication with no outcome`, async () => {
    const { tester, wait } = await withClock();
    const { right, standing, call } = await order(tester, { card: cardOf(12) });
    wait();
    await call("", { pan: right.pan, amount: 1999, currency: "USD", exemption: "low_value" });
    expect(await standing()).toEqual(isOver ? ["passed"] : ["failed", "error outcome.decision"]);
  });

  test("a slow shop's authorization after a failed authentication still fails it", async () => {
    const { tester, wait } = await withClock();
    const { right, standing, call } = await order(tester, { card: cardOf(12) });
    wait();
    await call("", { pan: right.pan, amount: 1999, currency: "USD", eci: "07" });
    expect(await standing()).toEqual(["failed", "error outcome.decision"]);
  });

  test(`a void by order reference ${isOver ? "leaves" : "reaches"} an earlier purchase's lost payment`, async () => {
    const { tester, wait } = await withClock();
    const LOST = { card: "4012002000001036" };
    const first = await order(tester, LOST);
    await first.authorize({ orderId: "1" }).catch(() => {});
    wait();
    await (await order(tester, LOST)).authorize({ orderId: "1" }).catch(() => {});
    for (const _ of [1, 2]) await first.call("/void", { orderId: "1" });
    expect((await first.attempt()).payments[0].stands).toBe(isOver);
  });
});

test("a restart may have hidden a step-up, a void or a result, so their absence is no fault", async () => {
  const dataDir = newFolder();
  const before = await ownSimulator({ dataDir });
  const tester = new EmvTester(before.url, emv.results);
  const [soft, lost] = [await tester.buy("4012002000001028"), await tester.buy("4012002000001036")];
  for (const each of [soft, lost]) await callGateway(tester, "", emvAuthorization(each)).catch(() => {});
  const cut = await tester.buy(20);
  await before.close();
  const after = (await ownSimulator({ dataDir })).tester(tester.run);
  tester.url = after.url;

  await soft.decline();
  await tester.api(`${tester.runPath}/merchant-tests`, {
    case: "SH-03",
    since: 0,
    driver: "command",
    shown: ["failure"],
  });
  await completePurchase(after, cardOf(20));
  expect(await Promise.all([soft, lost, cut].map(async (each) => (await each.standing())[0]))).toEqual(
    Array(3).fill("incomplete"),
  );
});

test("a pruned attempt takes its payments, its order and its idempotency key with it", async () => {
  const tester = new EmvTester((await ownSimulator({ keepAttempts: 2 })).url, emv.results);
  const { id } = await (await order(tester)).authorize({ orderId: "old" }, { key: "k" });
  await vi.waitFor(
    async () => {
      await tester.buy(10);
      expect((await tester.report()).prunedAttempts).toBeGreaterThan(0);
    },
    { timeout: 40_000, interval: 20 },
  );
  for (const path of [`/payments/${id}`, "/payments?orderId=old"])
    expect((await callGateway(tester, path)).http).toBe(404);
  const next = await order(tester);
  expect((await next.authorize({}, { key: "k" })).id).not.toBe(id);
  expect(await next.standing()).toEqual(["passed"]);
});
