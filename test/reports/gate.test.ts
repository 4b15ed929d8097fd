import { describe, expect, test } from "vitest";
import { judge } from "../../dist/verdict/gate.js";
import { pitHere } from "../support/in-process.js";
import { NOT_ENROLLED, SUCCESS } from "../support/messages.js";
import { BAD_PAREQ, BAD_VEREQ, beginPurchase, completePurchase, FORGED } from "../support/purchases.js";
import { ownSimulator, useSimulator } from "../support/simulator.js";

const simulator = useSimulator();
const UNLISTED = ["4539578763621486", "4916338506082832"];
const gateOf = async (tester, query) => (await tester.report(query)).gate;
const exitOf = async ({ run }, ...flags) =>
  (await pitHere(["report", "--url", simulator.url, "--run", run, ...flags])).code;

describe("a retry", () => {
  test("clears no failure that was found after it began", async () => {
    const tester = simulator.tester();
    const [first, second] = [await beginPurchase(tester, FORGED), await beginPurchase(tester, FORGED)];
    await Promise.all([first.authenticate(), second.authenticate()]);
    await second.report("decline");
    const { attempt } = await first.report("authorize");
    expect((await gateOf(tester, "require=MPI-07&requireOutcomes=true")).passed).toBe(false);
    expect(await tester.case("MPI-07")).toMatchObject({ verdict: "failed", latestAttempt: attempt });
    await completePurchase(tester, FORGED);
    expect((await gateOf(tester, "require=MPI-07&requireOutcomes=true")).passed).toBe(true);
  });

  test("clears what was known of an attempt, and not a new error in it", async () => {
    const tester = simulator.tester();
    const first = await beginPurchase(tester, SUCCESS);
    await first.authenticate(BAD_PAREQ);
    await completePurchase(tester);
    expect((await tester.case("MPI-09")).verdict).toBe("passed");
    await first.report("authorize");
    expect((await tester.case("MPI-09")).verdict).toBe("failed");
  });

  test("with one unlisted card hides no failure of another", async () => {
    const tester = simulator.tester();
    await tester.purchase(UNLISTED[0], BAD_PAREQ);
    await tester.purchase(UNLISTED[1]);
    expect((await gateOf(tester, "require=none")).problems).toMatchObject([{ case: "UNLISTED" }]);
    await tester.purchase(UNLISTED[0]);
    expect((await gateOf(tester, "require=none")).passed).toBe(true);
  });
});

describe("--require", () => {
  test("all fails where no case was played", async () => {
    const tester = simulator.tester();
    await completePurchase(tester, "4111111111111111");
    expect(await gateOf(tester, "require=all&requireOutcomes=true")).toMatchObject({
      passed: false,
      problems: [{ case: null, reason: expect.stringContaining("No case of any plan") }],
    });
  });

  test("is merged where it is repeated, on the command line and in the API", async () => {
    const tester = simulator.tester();
    await tester.enrol(NOT_ENROLLED);
    expect(await exitOf(tester, "--require", "MPI-09", "--require", "MPI-04")).toBe(1);
    expect((await gateOf(tester, "require=MPI-09&require=MPI-04")).required).toEqual(["MPI-09", "MPI-04"]);
  });

  test("takes the plans as they were released, and a scenario's id before a plan's name", async () => {
    const tester = simulator.tester();
    await tester.enrol(NOT_ENROLLED);
    const count = async (word) => (await gateOf(tester, `require=${word}`)).required.length;
    expect(await Promise.all(["required", "mpi-required", "all", "mpi", "acs"].map(count))).toEqual([
      15, 15, 91, 91, 94,
    ]);
    const { cases } = await tester.report();
    expect(cases.map(({ plan }) => plan)).toEqual([...Array(91).fill("mpi"), ...Array(95).fill("acs"), null, null]);
    await tester.setScenarios({ id: "acs", card: "4999000000000001", like: "MPI-04" });
    expect((await gateOf(tester, "require=acs")).required).toEqual(["acs"]);
  });

  const PLANS = { m: "mpi", x: "mpi-extra", a: "acs", b: "acs-extra", e: "emv", f: "emv-app" };
  test.each([
    ["", "required", "m1", "mpi acs"],
    ["a", "required", "m1", "mpi acs"],
    ["e", "required", "e1", "emv"],
    ["me", "required", "m1 e1", "mpi acs emv"],
    ["x", "required", "x1", "mpi mpi-extra acs"],
    ["ae", "all", "a1 a2 e1 e2", "mpi acs emv"],
    ["a", "acs-required", "a1", "mpi acs"],
    ["m", "emv-app,acs-extra-required", "f1 f2 b1", "mpi acs acs-extra emv-app"],
    ["e", "m2", "m2", "mpi emv"],
  ])("with the plans %j touched, %s requires %s and lists %s", (touched, require, required, listed) => {
    const cases = Object.entries(PLANS).flatMap(([letter, plan]) =>
      [1, 2, 3].map((number) => ({
        id: letter + number,
        plan,
        side: plan.startsWith("acs") ? "acs" : "mpi",
        required: number === 1,
        isUnplayable: number === 3,
        attempts: Number(touched.includes(letter) && number === 2),
        verdict: "not-run",
      })),
    );
    const report = judge({ cases }, { require }, []);
    expect(report.gate.required.join(" ")).toBe(required);
    expect([...new Set(report.cases.map(({ plan }) => plan))].join(" ")).toBe(listed);
    expect(report.summary["not-run"]).toBe(report.cases.length);
  });
});

describe("--strict", () => {
  test("counts nine bad PAReqs that a good one clears by default", async () => {
    const tester = simulator.tester();
    for (let count = 0; count < 9; count++) await tester.purchase(SUCCESS, BAD_PAREQ);
    await completePurchase(tester);
    expect(await exitOf(tester, "--require", "MPI-09")).toBe(0);
    expect(await exitOf(tester, "--require", "MPI-09", "--strict")).toBe(1);
    expect((await gateOf(tester, "require=none&strict=true")).problems[0].reason).toMatch(/^9 of its 10 .*currency/);
  });

  test("waits for every attempt of a case, and not just the latest", async () => {
    const tester = simulator.tester();
    const first = await beginPurchase(tester, NOT_ENROLLED);
    await completePurchase(tester, NOT_ENROLLED);
    const waiting = gateOf(tester, "require=MPI-04&strict=true&wait=MPI-04");
    expect((await gateOf(tester, "require=MPI-04&strict=true")).passed).toBe(false);
    await first.reportRightly();
    expect((await waiting).passed).toBe(true);
  });
});

describe("a mark", () => {
  const markOf = async (tester) => (await tester.api("/mark")).json().mark;

  test("leaves out what came before it, passes as well as failures", async () => {
    const tester = simulator.tester();
    await tester.enrol(NOT_ENROLLED, BAD_VEREQ);
    await completePurchase(tester);
    const since = `strict=true&since=${await markOf(tester)}`;
    await completePurchase(tester, NOT_ENROLLED);
    expect((await gateOf(tester, `require=MPI-04&${since}`)).passed).toBe(true);
    expect((await gateOf(tester, `require=MPI-09&${since}`)).problems).toMatchObject([{ case: "MPI-09" }]);
    expect((await gateOf(tester, "require=MPI-04&strict=true")).passed).toBe(false);
  });

  test("holds when the newest attempts are deleted", async () => {
    const [tester, other] = [simulator.tester(), simulator.tester()];
    await other.enrol();
    const mark = await markOf(tester);
    await other.api(other.runPath, undefined, "DELETE");
    await tester.enrol(NOT_ENROLLED, BAD_VEREQ);
    await completePurchase(tester, NOT_ENROLLED);
    expect((await gateOf(tester, `require=MPI-04&strict=true&since=${mark}`)).passed).toBe(false);
  });

  test("gives no strict pass once attempts after it are pruned, and nor does a pruned failure clear", async () => {
    const own = await ownSimulator({ keepAttempts: 1 });
    const [tester, unlisted] = [own.tester(), own.tester()];
    for (const card of UNLISTED) await unlisted.enrol(card, BAD_VEREQ);
    const mark = await markOf(tester);
    await tester.enrol(NOT_ENROLLED, BAD_VEREQ);
    await completePurchase(tester, NOT_ENROLLED);
    await expect.poll(async () => (await tester.report()).prunedAttempts).toBe(1);
    expect((await gateOf(tester, `require=MPI-04&strict=true&since=${mark}`)).problems).toMatchObject([
      { case: null, reason: expect.stringContaining("--keep-attempts") },
    ]);
    await unlisted.purchase(UNLISTED[1]);
    expect(await unlisted.case("UNLISTED")).toMatchObject({ verdict: "failed", findings: [{ rule: "log.pruned" }] });
  });
});

describe("under --strict, an MPI that asks the DS again", () => {
  async function askTwice(card) {
    const tester = simulator.tester();
    for (const _ of [1, 2]) await tester.enrol(card).catch(() => {});
    expect((await gateOf(tester, "require=none&strict=true")).passed).toBe(false);
    await tester.outcome({ pan: card, decision: "authorize", eci: "07" });
    return gateOf(tester, "require=none&strict=true");
  }

  test.each([
    ["a reset", "4012001038000028"],
    ["HTTP 503", "4012001038000036"],
    ["Error 98", "4012001038000093"],
  ])("after %s needs one outcome", async (_, card) => {
    expect((await askTwice(card)).problems).toEqual([]);
  });

  test("after an answer that is final needs one for each", async () => {
    expect((await askTwice("4012001038000085")).problems).toEqual([
      { case: "X-08", reason: "1 of its 2 attempts had no outcome reported." },
    ]);
  });
});
