// Which purchase, and which case, a merchant's outcome counts for.
import { randomUUID } from "node:crypto";
import { describe, expect, test } from "vitest";
import { summaryOf } from "../support/client.js";
import { useEmv } from "../support/emv.js";
import { completePurchase } from "../support/purchases.js";
import { cardOf, REQUESTOR_INITIATED } from "../support/three-ds-server.js";

const emv = useEmv();
const strictProblems = async (tester, id) => (await tester.report(`require=${id}&strict=true`)).gate.problems;
const DODGED = { verdict: "failed", findings: [{ rule: "outcome.other-protocol" }] };

describe("a shop that asks again by 1.0.2, and charges the card,", () => {
  async function fallBack(number) {
    const tester = emv.tester();
    const purchase = await tester.buy(number);
    if (number === 21) await purchase.challenge();
    if (number === 35) await purchase.erro("201");
    await completePurchase(tester, cardOf(number));
    return tester;
  }

  test.each([12, 14, 20, 21])("fails EMV-%i", async (number) => {
    expect(await (await fallBack(number)).case(`EMV-${number}`)).toMatchObject(DODGED);
  });

  test.each([13, 30, 32, 35])("passes EMV-%i under --strict, where the issuer gave no result", async (number) => {
    expect(await strictProblems(await fallBack(number), `EMV-${number}`)).toEqual([]);
  });
});

describe("a shop that asks again by EMV, and charges the card,", () => {
  async function askAgain(card, hasPares) {
    const tester = emv.tester();
    await (hasPares ? tester.purchase(card) : tester.enrol(card));
    await (await tester.buy(card)).authorize();
    return tester;
  }

  test.each([
    ["MPI-07", "4012001036853337"],
    ["X-20", "4012001038000200"],
    ["MPI-13", "4012001037461114"],
  ])("fails %s", async (id, card) => {
    expect(await (await askAgain(card, true)).case(id)).toMatchObject(DODGED);
  });

  test.each([
    ["MPI-14", "4012001037484447", true],
    ["MPI-05", "4012001038488884", false],
    ["X-09", "4012001038000093", false],
  ])("passes %s under --strict", async (id, card, hasPares) => {
    expect(await strictProblems(await askAgain(card, hasPares), id)).toEqual([]);
  });
});

test.each(["threeDSServerTransID", "dsTransID"])(
  "an outcome with an unknown %s fails its card's purchase",
  async (name) => {
    const tester = emv.tester();
    await tester.buy(12);
    const { verdict, findings } = await tester.outcome({ pan: cardOf(12), decision: "decline", [name]: randomUUID() });
    expect([verdict, findings[0].field]).toEqual(["failed", `Outcome.${name}`]);
  },
);

describe("a non-payment", () => {
  const NON_PAYMENT = { messageCategory: "02" };
  const WARNED = ["passed", "warning outcome.non-payment Outcome.decision"];

  test("by 3RI may be declined, and is warned of when it is authorized", async () => {
    const [declined, authorized] = await Promise.all(
      [1, 2].map(() => emv.tester().buy(60, { ...REQUESTOR_INITIATED, ...NON_PAYMENT })),
    );
    await Promise.all([declined.decline(), authorized.authorize()]);
    expect([await declined.standing(), await authorized.standing()]).toEqual([["passed"], WARNED]);
  });

  test("of EMV-61 is found by an authorization that follows it", async () => {
    const { case: id, verdict, findings } = await (await emv.tester().buy(61, NON_PAYMENT)).authorize();
    expect([id, verdict, ...summaryOf(findings)]).toEqual(["EMV-61", ...WARNED]);
  });
});

test.each([
  ["removed", true],
  ["added", false],
])("a right authorization passes where its card's scenario was %s meanwhile", async (_, hadScenario) => {
  const [tester, own] = [emv.tester(), { id: "OWN", card: "4539578763621486" }];
  await tester.setEmvScenarios(...(hadScenario ? [own] : []));
  const [named, unnamed] = [await tester.buy(own.card), await tester.buy(own.card)];
  await tester.setEmvScenarios(...(hadScenario ? [] : [own]));
  expect(await named.authorize()).toMatchObject({ verdict: "passed", findings: [] });
  expect(await unnamed.authorize({ threeDSServerTransID: undefined })).toMatchObject({
    verdict: "passed",
    findings: [],
  });
});
