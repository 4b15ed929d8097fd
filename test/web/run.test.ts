import { expect, test } from "vitest";
import { PLANS } from "../../dist/verdict/case.js";
import { http, postForm } from "../support/client.js";
import { NOT_ENROLLED, SUCCESS } from "../support/messages.js";
import { BAD_PAREQ, BAD_VEREQ } from "../support/purchases.js";
import { useSimulator } from "../support/simulator.js";

const pit = useSimulator();
const get = async (path) => (await http(pit.url + path)).text;
const rowsOn = async (path) => [...(await get(path)).matchAll(/id="case-([^"]+)"/g)].map(([, id]) => id);

test("an empty run opens on EMV, and each case is listed under its plan", async () => {
  const rows = await rowsOn("/runs/empty");
  expect([rows[0], rows.includes("MPI-09")]).toEqual(["EMV-01", false]);
  const tester = pit.tester();
  await tester.enrol();
  for (const plan of PLANS) {
    const ids = (await tester.report(`require=${plan}`)).cases.flatMap((each) => (each.plan === plan ? each.id : []));
    expect((await rowsOn(`/runs/empty?plan=${plan}`)).sort(), plan).toEqual(ids.sort());
  }
});

test("a run lists the plans that it uses, or the cases with one verdict", async () => {
  const tester = pit.tester();
  await tester.purchase(SUCCESS, BAD_PAREQ);
  await tester.enrol(NOT_ENROLLED);
  expect(await rowsOn(tester.runPath)).not.toContain("EMV-10");
  expect(await rowsOn(`${tester.runPath}?verdict=failed`)).toEqual(["MPI-09"]);
  expect(await rowsOn(`${tester.runPath}?plan=all&verdict=passed`)).toEqual(["MPI-04"]);
});

test("the sign-off report names its failures first, and the cases that were not run in one line", async () => {
  const tester = pit.tester();
  await tester.purchase(SUCCESS, BAD_PAREQ);
  await tester.enrol(NOT_ENROLLED, BAD_VEREQ);
  const [, list] = /Why the run does not pass.*?<ul>(.*?)<\/ul>/s.exec(
    await get(`/api/v1${tester.runPath}?format=html`),
  );
  expect([...list.matchAll(/<li>(?:<strong>)?([^:<]*)/g)].map(([, start]) => start)).toEqual([
    "MPI-04",
    "MPI-09",
    "13 required cases were not run",
  ]);
});

test("clearing a run keeps its scenarios, and deleting it says that they go", async () => {
  const [tester, card] = [pit.tester(), "4999000000000005"];
  await tester.setScenarios({ id: "MINE", card, like: "MPI-04" });
  const { acctID } = await tester.purchase(SUCCESS, BAD_PAREQ);
  expect(await get(`${tester.runPath}/delete`)).toMatch(/its one attempt.*its own scenarios: MINE.*>Cancel</s);
  await postForm(`${pit.url}${tester.runPath}/clear`, {});
  expect((await tester.api(`/attempts/${acctID}`)).status).toBe(404);
  await tester.enrol(card);
  const { cases } = await tester.report();
  expect(cases.filter(({ attempts }) => attempts > 0)).toMatchObject([{ id: "MINE", verdict: "passed" }]);
});
