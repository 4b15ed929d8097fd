import { readFileSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { ALL_CHECKS, Mpi } from "../../../dist/demo/v1/mpi.js";
import { playCase } from "../../../dist/demo/v1/play-case.js";
import { ApiClient } from "../../../dist/http/api-client.js";
import { playSideBySide } from "../../../dist/testers/merchant/demo-merchant.js";
import { pitHere } from "../../support/in-process.js";
import { useSimulator } from "../../support/simulator.js";

const pit = useSimulator({ scenarios: "examples/scenarios.yaml" });
const inEveryScheme = (row) => ["VISA", "MC", "AMEX", "JCB", "DINERS"].map((scheme) => `${scheme}-${row}`);
const skipping = (name, ...caught) => [
  name,
  { checks: ALL_CHECKS.checks.filter((check) => check.name !== name) },
  caught,
];

const MERCHANTS = [
  skipping("signature", "MPI-07", "X-20", "X-23", ...inEveryScheme(2)),
  skipping("chain", "X-21"),
  skipping("dates", "MPI-08", "X-22"),
  skipping("CA flag", "X-25"),
  skipping("which PARes was signed", "X-24"),
  skipping("xid", "X-26"),
  skipping("purchAmount", "X-27"),
  skipping("currency", "X-28"),
  skipping("merID", "X-29"),
  skipping("pan", "X-30"),
  skipping("acqBIN", "XF-01", "OTHER-ACQUIRER"),
  skipping("date", "XF-02", "OTHER-DATE"),
  skipping("exponent", "XF-03", "OTHER-EXPONENT"),
  skipping("Message id", "X-04"),
  skipping("critical extension", "X-06"),
  ["10 s timer", { timerSeconds: 2.5 }, ["MPI-03", "X-01", ...inEveryScheme(5)]],
  ["duplicate post", { ignoresRepeats: false }, ["X-41", "XF-05", "XF-06", "XF-07"]],
];

const failedIn = ({ cases }) => cases.filter(({ verdict }) => verdict === "failed").map(({ id }) => id);

async function play(cases, enabled) {
  const tester = pit.tester();
  const mpi = await Mpi.connect(new ApiClient({ url: pit.url }), tester.run, { ...ALL_CHECKS, ...enabled });
  await playSideBySide(
    cases,
    (each) => playCase(mpi, each),
    () => {},
  );
  return tester.report(`wait=${cases.map(({ id }) => id)}`);
}

let cases;
let careful;
/** For each check, the cards on which it found something. On any other, a merchant without it does just the same. */
const cardsOf = new Map(ALL_CHECKS.checks.map(({ name }) => [name, new Set()]));

beforeAll(async () => {
  const listed = (await pit.tester().api("/cases?plan=mpi,mpi-extra")).json().cases;
  cases = listed.filter(({ id, side }) => side === "mpi" && id !== "SLOW-RETURN");
  const watched = ({ name, run }) => ({
    name,
    run: (reply) => {
      const findings = run(reply);
      if (findings.length > 0) cardsOf.get(name).add(reply.card);
      return findings;
    },
  });
  careful = await play(cases, { checks: ALL_CHECKS.checks.map(watched) });
});

function casesThatReach(name) {
  if (name === "10 s timer") return cases.filter(({ does }) => /silence|after \d+ s/.test(does));
  if (name === "duplicate post") return cases.filter(({ must }) => must.includes("once"));
  return cases.filter(({ card }) => cardsOf.get(name).has(card));
}

test("the careful merchant passes every case", () => {
  expect([failedIn(careful), careful.summary.passed]).toEqual([[], cases.length]);
});

test.concurrent.for(MERCHANTS)(
  "a merchant without its check of %s fails the cases meant for it, and passes the others that reach the check",
  async ([name, enabled, caught], { expect }) => {
    const played = casesThatReach(name);
    const report = await play(played, enabled);
    expect(failedIn(report)).toEqual(caught);
    expect(report.summary.passed).toBe(played.length - caught.length);
  },
);

test("pit demo plays and passes the plan mpi-extra", async () => {
  const flags = ["--url", pit.url, "--cases", "mpi-extra", "--format", "json"];
  const { code, stdout } = await pitHere(["demo", ...flags]);
  const played = JSON.parse(stdout).cases.filter(({ attempts }) => attempts > 0);
  expect([code, played.map(({ plan }) => plan)]).toEqual([0, Array(10).fill("mpi-extra")]);
  for (const each of played)
    expect(each).toMatchObject({ plan: "mpi-extra", verdict: "passed", outcomeChecked: true, findings: [] });
});

test("the docs show this table", () => {
  const docs = readFileSync("docs/outcomes.md", "utf8");
  for (const [name, , caught] of MERCHANTS) expect(docs).toContain(`| ${name} | ${caught.join(", ")} |`);
});
