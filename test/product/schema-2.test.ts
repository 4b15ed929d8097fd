import { readFileSync } from "node:fs";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { expect, onTestFinished, test } from "vitest";
import { warning } from "../../dist/common/finding.js";
import { MIGRATIONS, migrate, versionOf } from "../../dist/log/migrations.js";
import { convertAttempt } from "../../dist/log/schema-3-attempts.js";
import { http, postForm } from "../support/client.js";
import { until } from "../support/emv.js";
import { decode, encode, field, pareq, TERM_URL } from "../support/messages.js";
import { ownSimulator } from "../support/simulator.js";
import { AS_JSON, EmvTester, fromField, resultsServer, rresFor } from "../support/three-ds-server.js";
import { newFolder } from "../support/tools.js";

const LOG = readFileSync("test/releases/schema-2-log.sql", "utf8");
const ATTEMPTS = JSON.parse(readFileSync("test/releases/schema-2-attempts.json", "utf8"));
const RESTART = warning("timeout.restart", "Time", { message: "Restarted.", actual: "", expected: "", fix: "" });
const storedAttempt = (id) => ATTEMPTS.findLast((each) => each.case === id);

/** The stored log, as if it had been stopped just now, with its 3DS Server at an address that answers. */
async function opened(change = "") {
  const [dataDir, results] = [newFolder(), await resultsServer()];
  onTestFinished(results.close);
  const server = { rreqs: [], onRreq: (rreq) => rresFor(rreq) };
  const db = new Sqlite(join(dataDir, "pit.sqlite")).exec(LOG + change);
  db.prepare(
    `UPDATE attempts SET deadline = @now + 600000,
       state = json_set(state, '$.waitingSince', @now, '$.threeDSServerURL', @url) WHERE deadline IS NOT NULL`,
  ).run({ now: BigInt(Date.now()), url: results.urlFor(server) });
  db.close();
  return { tester: (await ownSimulator({ dataDir })).tester("stored"), server, results };
}

test("a log of schema 2 opens whole, and its finished attempts keep their verdicts", async () => {
  const { tester } = await opened();
  const settled = ATTEMPTS.filter(({ awaits }) => awaits !== "rres");
  expect(settled.filter(({ verdict }) => verdict === "passed")).toHaveLength(8);
  for (const { reason: _, outcomeChecked, ...attempt } of settled) {
    const read = (await tester.api(`/attempts/${attempt.id}`)).json();
    expect(read).toMatchObject(attempt);
    // The first try of EMV-30 now says that it shares the second one's outcome, as the gate always had it.
    expect(read.outcomeChecked).toBe(outcomeChecked || attempt.case === "EMV-30");
    expect((await http(`${tester.url}/attempts/${attempt.id}`)).status).toBe(200);
  }
  expect(await tester.case("EMV-30")).toMatchObject({ attempts: 2, attemptsWithoutOutcome: 0 });
});

test("what was open in a log of schema 2 goes on", async () => {
  const { tester, server } = await opened();
  const [areq, creq] = storedAttempt("EMV-20").exchanges;
  const form = [...new URLSearchParams(creq.request.body)];
  const { cres } = (await postForm(tester.url + creq.url, form, AS_JSON)).json();
  expect(fromField(cres).transStatus).toBe("Y");
  const { eci, authenticationValue } = server.rreqs.find(({ transStatus }) => transStatus === "Y");
  const pan = JSON.parse(areq.request.body).acctNumber;
  expect(await tester.outcome({ pan, decision: "authorize", eci, authenticationValue })).toMatchObject({
    verdict: "passed",
    cavvResult: "2",
  });

  // This RReq was on its way at the stop.
  await until(async () => expect((await tester.case("EMV-24")).verdict).toBe("passed"));

  const [{ request, response }] = storedAttempt("EMV-10").exchanges;
  const { authenticationValue: value } = JSON.parse(response.body);
  const frictionless = {
    pan: JSON.parse(request.body).acctNumber,
    decision: "authorize",
    eci: "05",
    authenticationValue: value,
  };
  expect(await tester.outcome(frictionless)).toMatchObject({ verdict: "passed", findings: [] });

  const fields = { PaReq: encode(pareq(storedAttempt("MPI-12").id)), TermUrl: TERM_URL, MD: "" };
  expect(field(decode((await postForm(`${tester.url}/PIT/ACS`, fields, AS_JSON)).json().PaRes), "status")).toBe("A");
  expect((await tester.case("MPI-12")).verdict).toBe("passed");
});

test("a failure on an outcome in a log of schema 2 is cleared by no pass that lacks one", async () => {
  const { tester } = await opened();
  await tester.purchase("4012001036853337");
  expect((await tester.case("MPI-07")).verdict).toBe("failed");
});

test.each([
  ["has its outcome", "outcome_checked = 1"],
  ["met a restart", `findings = '${JSON.stringify([RESTART])}'`],
])("an attempt of schema 2 that was not played as planned, and %s, is replaced by a later pass", async (_, change) => {
  const { tester, results } = await opened(`UPDATE attempts SET ${change} WHERE case_id = 'EMV-11';`);
  expect((await tester.case("EMV-11")).unfinishedAttempts).toBe(1);
  await Object.assign(new EmvTester(tester.url, results), { emvDsUrl: `${tester.url}/3DS2/DS/stored` }).buy(11);
  expect(await tester.case("EMV-11")).toMatchObject({ attempts: 2, unfinishedAttempts: 0 });
});

test.each([
  ["ACS-16", null, { vcms: { cavvResult: "2" } }, "vcms", "met"],
  ["XA-10", "patransreq", { hasSeenPages: true }, "pages", "met"],
  ["ACS-07", "pares", {}, "weak-browser", "inconclusive"],
])("%s of schema 2 keeps what its tester had shown, and no more", (caseId, awaits, state, name, status) => {
  const row = {
    caseId,
    awaits,
    verdict: awaits ? "incomplete" : "passed",
    updatedAt: 1,
    deadline: null,
    findings: "[]",
  };
  const { expectations } = convertAttempt({ ...row, state: JSON.stringify({ kind: "acs-test", ...state }) });
  expect(JSON.parse(expectations)).toContainEqual(expect.objectContaining({ name, status }));
});

test("the step from schema 2 applies whole or not at all", () => {
  const db = new Sqlite(":memory:").exec(LOG);
  const contents = () =>
    JSON.stringify(["attempts", "exchanges", "sqlite_schema"].map((name) => db.prepare(`SELECT * FROM ${name}`).all()));
  const before = contents();
  expect(() => migrate(db, [...MIGRATIONS, "NOT SQL"])).toThrow("syntax error");
  expect([versionOf(db), contents() === before]).toEqual([2, true]);
});
