import { describe, expect, test } from "vitest";
import { useEmv } from "../../support/emv.js";
import { cardOf } from "../../support/three-ds-server.js";

const emv = useEmv({ scenarios: "examples/emv-scenarios.yaml" });

const casesOf = async (plan) => (await emv.tester().api(`/cases?plan=${plan}`)).json().cases;
const numbers = (...spans) =>
  spans.flatMap(([from, to]) => Array.from({ length: to - from + 1 }, (_, at) => from + at));

test.each([
  ["emv", numbers([1, 4], [10, 28], [30, 43], [50, 56]), [1, 10, 11, 12, 13, 14, 15, 20, 21, 22, 30, 35, 36, 50]],
  ["emv-3ri", numbers([60, 64]), []],
  ["emv-app", numbers([70, 80]), [70, 71, 76]],
])("the plan %s keeps its ids, cards and required cases", async (plan, all, required) => {
  const cases = (await casesOf(plan)).filter(({ id }) => id.startsWith("EMV-"));
  expect(cases.map(({ id, card, required }) => [id, card, required])).toEqual(
    all.map((number) => [
      `EMV-${String(number).padStart(2, "0")}`,
      number < 10 ? undefined : cardOf(number),
      required.includes(number),
    ]),
  );
  for (const { does, must } of cases) expect(`${does} ${must}`).toMatch(/^(?!.*(undefined|false))[A-Z].*\.$/);
});

test("the example file's scenarios join their plans, and are played", async () => {
  expect((await casesOf("emv-app")).find(({ id }) => id === "APP-ES256")).toMatchObject({
    id: "APP-ES256",
    emv: { deviceChannel: "01" },
  });
  const purchase = await emv.tester().buy("5555555555554444");
  expect(purchase.ares).toMatchObject({ transStatus: "N", transStatusReason: "10" });
  expect(await purchase.decline()).toMatchObject({ case: "STOLEN", verdict: "passed" });
});

describe.concurrent("a run's own", () => {
  test("stay as they were for a purchase that has begun", async () => {
    const tester = emv.tester();
    const purchase = await tester.buyWith({ like: "EMV-20", challenge: { status: "A" } });
    await tester.setEmvScenarios();
    await purchase.challenge();
    expect(purchase.rreqs).toMatchObject([{ transStatus: "A", eci: "06" }]);
  });

  test("give a reason only in the versions that have it", async () => {
    const buy = (messageVersion) => emv.tester().buyWith({ ares: { status: "N", reason: "26" } }, { messageVersion });
    expect([(await buy("2.1.0")).ares.transStatusReason, (await buy("2.2.0")).ares.transStatusReason]).toEqual([
      "01",
      "26",
    ]);
  });

  test("of 1.0.2 may keep an id that an EMV case has", async () => {
    const tester = emv.tester();
    await tester.setScenarios({ id: "EMV-10", card: "4111111111111111" });
    expect((await tester.report()).cases.filter(({ id }) => id === "EMV-10")).toMatchObject([{ plan: "mpi" }]);
  });

  test.each(["shop", "emv-extra", "emv-acs", "emv-acs-browser", "emv-acs-app-required", "emv-acs-timers", "EA-10"])(
    "may keep the id %s, which was free in 1.0.0",
    async (id) => {
      const tester = emv.tester();
      await tester.setEmvScenarios({ id, card: "4111111111111111" });
      const { cases, gate } = await tester.report(`require=${id}`);
      expect(cases.filter((each) => each.id === id)).toMatchObject([{ plan: "emv" }]);
      expect(gate.problems).toMatchObject([{ case: id }]);
    },
  );

  test.each([
    [{ id: "mpi-03" }, 'id: "mpi-03" is taken'],
    [{ id: "emv-app" }, "is taken"],
    [{ like: "EMV-200" }, 'Did you mean "EMV-20"'],
    [{ card: undefined }, "either a card or a range"],
    [{ ares: { stauts: "N" } }, 'Did you mean "status"'],
    [{ ares: { error: "999" } }, "is not allowed"],
    [{ ares: { status: "N", reason: "45" } }, "01 to 30"],
    [{ ares: { fault: "no-acs-url" } }, "needs ares.status C"],
    [{ challenge: { status: "N" } }, "needs ares.status C or D"],
    [{ like: "EMV-71", pres: { method: "silent" } }, "different channels"],
    [{ like: "EMV-60", ares: { status: "C" } }, "3RI has no challenge"],
    [{ like: "EMV-50", challenge: { status: "Y" } }, "needs challenge.status N"],
    [{ like: "EMV-71", challenge: { screens: ["choice", "html"] } }, "cannot mix"],
    [{ like: "EMV-74", challenge: { status: "N" } }, "needs a code"],
  ])("are refused with %j", async (scenario, message) => {
    const tester = emv.tester();
    const emvScenarios = [{ id: "OWN", card: "4111111111111111", ...scenario }];
    const { status, json } = await tester.api(`${tester.runPath}/scenarios`, { emvScenarios }, "PUT");
    expect([status, json().error]).toEqual([400, expect.stringContaining(message)]);
  });
});
