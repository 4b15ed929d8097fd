import { describe, expect, test } from "vitest";
import { useEmv } from "../../support/emv.js";
import { sample } from "../../support/full.js";
import { callGateway, emvAuthorization } from "../../support/gateway.js";
import { pitHere } from "../../support/in-process.js";
import { REQUESTOR_INITIATED, VERSIONS } from "../../support/three-ds-server.js";

const emv = useEmv();
const CARDS = {
  "SH-01": "4012002000001010",
  "SH-02": "4012002000001028",
  "SH-03": "4012002000001036",
  "SH-04": "4012002000001044",
  "SH-05": "4012002000001051",
  "SH-10": "4012002000001101",
};
const MANDATED = { threeDSRequestorChallengeInd: "04" };

/** Plays a case as `pit test-merchant` does. Gives whether the strict gate passed, and the rule of each error. */
async function play(id, shown, act) {
  const tester = emv.tester();
  const { mark } = (await tester.api("/mark")).json();
  const gateway = (fields, options) => callGateway(tester, "/payments", { pan: CARDS[id], ...fields }, options);
  const buy = async (changes) => {
    const purchase = await tester.buy(CARDS[id], changes);
    if (purchase.ares.transStatus === "C") await purchase.challenge();
    return Object.assign(purchase, {
      pay: (more, options) => gateway({ ...emvAuthorization(purchase), ...more }, options),
    });
  };
  await act({ buy, gateway });
  const told = { case: id, since: mark, driver: "command", shown: [shown] };
  const { attempts } = (await tester.api(`${tester.runPath}/merchant-tests`, told)).json();
  const [strict, usual] = await Promise.all([true, false].map((each) => tester.report(`strict=${each}&require=${id}`)));
  expect(usual.gate.passed).toBe(strict.gate.passed);
  const errors = attempts.flatMap(({ findings }) => findings).filter(({ severity }) => severity === "error");
  return [strict.gate.passed, ...errors.map(({ rule }) => rule)];
}

const steppedUp = (finish) => async (shop) => {
  const first = await shop.buy();
  expect((await first.pay({}, { key: "order" })).responseCode).toBe("1A");
  await finish(shop, first);
};
const saved = (changes, charge) => async (shop) => {
  const save = await shop.buy({ ...MANDATED, ...changes });
  await charge(shop, save);
};
const NON_PAYMENT = { messageCategory: "02", threeDSRequestorAuthenticationInd: "04" };
const OWN_CHARGE = { amount: 500, currency: "USD", merchantInitiated: true };
const by3ri = (threeDSReqPriorRef) => ({
  ...REQUESTOR_INITIATED,
  threeDSRequestorPriorAuthenticationInfo: { threeDSReqPriorRef },
});

describe.concurrent("the plan shop", () => {
  test.for([
    ["SH-01", "stops", "failure", async ({ buy }) => (await buy()).pay()],
    ["SH-01", "ships", "success", async ({ buy }) => (await buy()).pay(), "shop.success-unpaid"],
    ["SH-01", "never authorizes", "failure", ({ buy }) => buy(), "driver.unfinished"],
    ["SH-02", "steps up", "success", steppedUp(async ({ buy }) => (await buy(MANDATED)).pay())],
    [
      "SH-02",
      "steps up, and sends no id",
      "success",
      steppedUp(async ({ buy }) => (await buy(MANDATED)).pay({ dsTransID: undefined })),
    ],
    [
      "SH-02",
      "steps up after an exemption",
      "success",
      ({ buy, gateway }) => gateway({}).then(async () => (await buy(MANDATED)).pay()),
    ],
    ["SH-02", "gives up", "failure", steppedUp(() => {}), "payment.no-step-up"],
    [
      "SH-02",
      "asks again without 04",
      "failure",
      steppedUp(async ({ buy }) => (await buy()).pay()),
      "payment.no-step-up",
      "payment.no-step-up",
    ],
    [
      "SH-02",
      "sends the old value under the new id",
      "success",
      steppedUp(async ({ buy }, first) => (await buy(MANDATED)).pay({ cavv: first.ares.authenticationValue })),
      "outcome.cavv",
    ],
    [
      "SH-02",
      "sends the old authorization again",
      "failure",
      steppedUp(({ buy }, first) => buy(MANDATED).then(() => first.pay())),
      "driver.unfinished",
      "payment.soft-decline",
    ],
    [
      "SH-02",
      "keeps its idempotency key",
      "failure",
      steppedUp(async ({ buy }) => (await buy(MANDATED)).pay({}, { key: "order" })),
      "payment.idempotency-key",
    ],
    [
      "SH-03",
      "starts a new purchase",
      "success",
      async ({ buy }) => {
        for (const _ of [1, 2]) await (await buy()).pay().catch(() => {});
      },
      "shop.paid-twice",
    ],
    ["SH-04", "stops", "failure", async ({ buy }) => (await buy()).pay()],
    ["SH-05", "sends the amount", "success", async ({ buy }) => (await buy()).pay({ transStatus: "Y" })],
    [
      "SH-05",
      "sends no amount",
      "success",
      async ({ buy }) => (await buy()).pay({ amount: undefined }),
      "payment.no-amount",
    ],
    [
      "SH-05",
      "sends no currency",
      "success",
      async ({ buy }) => (await buy()).pay({ currency: undefined }),
      "payment.no-currency",
    ],
    [
      "SH-05",
      "sends a hundredth",
      "success",
      async ({ buy }) => (await buy()).pay({ amount: 19 }),
      "payment.amount-less",
    ],
    ["SH-10", "charges as the merchant", "success", saved(NON_PAYMENT, ({ gateway }) => gateway(OWN_CHARGE))],
    [
      "SH-10",
      "pays, then charges as the merchant",
      "success",
      saved({}, ({ gateway }, save) => save.pay({ recurring: true }).then(() => gateway(OWN_CHARGE))),
    ],
    [
      "SH-10",
      "checks the card, then charges",
      "success",
      saved(NON_PAYMENT, ({ gateway }, save) => save.pay({ amount: 0 }).then(() => gateway(OWN_CHARGE))),
    ],
    [
      "SH-10",
      "charges by 3RI",
      "success",
      saved(NON_PAYMENT, async ({ buy }, save) => (await buy(by3ri(save.ares.acsTransID))).pay({ recurring: true })),
    ],
    [
      "SH-10",
      "asks for no challenge",
      "success",
      saved({ ...NON_PAYMENT, threeDSRequestorChallengeInd: "01" }, ({ gateway }) => gateway(OWN_CHARGE)),
      "payment.no-challenge",
    ],
    [
      "SH-10",
      "reuses the value",
      "success",
      saved(NON_PAYMENT, (_, save) => save.pay(OWN_CHARGE)),
      "payment.value-reused",
    ],
    [
      "SH-10",
      "gives a wrong prior reference",
      "success",
      saved(NON_PAYMENT, async ({ buy }, save) => (await buy(by3ri(save.ares.dsTransID))).pay()),
      "payment.prior-reference",
    ],
    [
      "SH-10",
      "charges twice",
      "success",
      saved(NON_PAYMENT, ({ gateway }) => gateway(OWN_CHARGE).then(() => gateway(OWN_CHARGE))),
      "shop.paid-twice",
    ],
    ["SH-10", "never charges", "failure", saved({}, (_, save) => save.pay()), "driver.unfinished"],
  ])("%s, for a shop that %s", async ([id, , shown, act, ...errors]) => {
    expect(await play(id, shown, act)).toEqual([errors.length === 0, ...errors]);
  });

  test("skips SH-02 for a shop that always mandates a challenge", async () => {
    const purchase = await emv.tester().buy(CARDS["SH-02"], MANDATED);
    expect(await purchase.attempt()).toMatchObject({
      verdict: "skipped",
      reason: expect.stringMatching(/no step-up was tested/),
    });
  });

  test("passes no money case on an outcome alone", async () => {
    const purchase = await emv.tester().buy(CARDS["SH-03"]);
    expect((await purchase.authorize({ shown: "success" })).verdict).toBe("incomplete");
  });

  test("leaves an older scenario its id and its cards", async () => {
    const tester = emv.tester();
    await tester.setEmvScenarios({
      id: "SH-03",
      range: { begin: CARDS["SH-01"], end: CARDS["SH-02"] },
      ares: { status: "R" },
    });
    expect((await tester.buy(CARDS["SH-01"])).ares.transStatus).toBe("R");
  });
});

test.each(sample(VERSIONS, "2.1.0", "2.3.1"))(
  "pit demo passes the money cases in %s, and a user's in 1.0.2",
  async (version) => {
    const tester = emv.tester();
    await tester.setScenarios({ id: "OWN", card: "4111111111111111", gateway: { answer: "lost" } });
    const flags = [
      "--cases",
      [...Object.keys(CARDS), "OWN"].join(),
      "--emv-version",
      version,
      "--url",
      tester.url,
      "--run",
      tester.run,
    ];
    const { code, stdout, stderr } = await pitHere(["demo", "--format", "json", ...flags]);
    const played = JSON.parse(stdout).cases.filter(({ attempts, hasOutcome }) => attempts > 0 && hasOutcome);
    expect(played.flatMap(({ findings }) => findings).filter(({ rule }) => !/rres\.slow|^scheme\./.test(rule))).toEqual(
      [],
    );
    expect(
      [
        code,
        played.length,
        played.filter(({ unfinishedAttempts, failedAttempts }) => unfinishedAttempts + failedAttempts),
      ],
      stderr,
    ).toEqual([0, 7, []]);
  },
);
