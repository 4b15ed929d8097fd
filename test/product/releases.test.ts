import { readFileSync } from "node:fs";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { expect, test } from "vitest";
import { MIGRATIONS, migrate, versionOf } from "../../dist/log/migrations.js";
import { hiddenField, http, postForm } from "../support/client.js";
import { crreq, decode, encode, field, pareq, TERM_URL } from "../support/messages.js";
import { ownSimulator } from "../support/simulator.js";
import { newFolder } from "../support/tools.js";

const stored = (name) => readFileSync(`test/releases/1.0.0-${name}`, "utf8");

test("a log of schema 1 opens whole, and its open attempts go on", async () => {
  const dataDir = newFolder();
  new Sqlite(join(dataDir, "pit.sqlite")).exec(stored("log.sql")).close();
  const { url, tester: newTester } = await ownSimulator({ dataDir });
  const tester = newTester("stored");
  const attempts = JSON.parse(stored("attempts.json"));
  expect(attempts.map(({ verdict }) => verdict)).toEqual([
    "passed",
    "failed",
    "passed",
    "incomplete",
    "incomplete",
    "skipped",
  ]);
  for (const attempt of attempts) {
    expect(await tester.attempt(attempt.case)).toMatchObject(attempt);
    expect((await http(`${url}/attempts/${attempt.id}`)).status).toBe(200);
  }

  const [ranges, , , purchase, acsTest] = attempts;
  expect(await tester.ds(crreq(field(ranges.exchanges[0].response.body, "serialNumber")))).not.toContain("IReq");
  const { text } = await postForm(`${url}/PIT/ACS`, { PaReq: encode(pareq(purchase.id)), TermUrl: TERM_URL, MD: "" });
  expect([field(decode(hiddenField(text, "PaRes")), "status"), (await tester.case("MINE")).verdict]).toEqual([
    "A",
    "passed",
  ]);
  expect((await tester.api(`/attempts/${acsTest.id}/pareq`, {})).status).toBe(200);
});

test("migrations apply all together or not at all", () => {
  const db = new Sqlite(":memory:").exec(stored("log.sql"));
  const later = [...MIGRATIONS, "ALTER TABLE runs ADD COLUMN note TEXT"];
  expect(() => migrate(db, [...later, "NOT SQL"])).toThrow("syntax error");
  expect(versionOf(db)).toBe(1);
  migrate(db, later);
  expect([versionOf(db), db.prepare("SELECT name, note FROM runs").get()]).toEqual([
    later.length,
    { name: "stored", note: null },
  ]);
});

test("a scenario in a log of schema 1 keeps an id that a later plan has too", async () => {
  const tester = (await ownSimulator()).tester();
  const ids = ["XF-01", "xa-01", "EMV-20"];
  await tester.setScenarios(...ids.map((id, index) => ({ id, card: `499900000000000${index}` })));
  for (const index of ids.keys()) await tester.purchase(`499900000000000${index}`);
  expect((await tester.report(`require=${ids}`)).gate).toMatchObject({ passed: true, required: ids });
  expect((await tester.report("require=acs-extra")).gate.required).not.toContain("XA-01");
  const acsTest = await tester.api(`${tester.runPath}/acs-tests`, {
    case: "XA-01",
    acsUrl: `${tester.url}/PIT/ACS/VEReq`,
  });
  expect(acsTest.json().error).toContain("XA-01 is one of your own scenarios");
});

test("a range in a log of schema 1 keeps a card that a later plan has too", async () => {
  const tester = (await ownSimulator()).tester();
  const range = { begin: "4012001039000000", end: "4012001039999999" };
  await tester.setScenarios({ id: "MINE", range, ds: { enrolled: "N" } });
  await tester.enrol("4012001039000019");
  expect((await tester.case("MINE")).verdict).toBe("passed");
});
