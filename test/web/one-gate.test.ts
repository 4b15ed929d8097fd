import fc from "fast-check";
import { expect, test } from "vitest";
import { http } from "../support/client.js";
import { FULL } from "../support/full.js";
import { pitHere } from "../support/in-process.js";
import { NOT_ENROLLED, SUCCESS } from "../support/messages.js";
import { BAD_PAREQ, completePurchase } from "../support/purchases.js";
import { useSimulator } from "../support/simulator.js";
import { areqFor, cardOf, EmvTester, REQUESTOR_INITIATED } from "../support/three-ds-server.js";

const pit = useSimulator();
const badgeOf = (page) => /<h1><span class="badge (\w+)"/.exec(page)[1];

const VERDICT_IN = {
  json: (text) => (JSON.parse(text).gate.passed ? "passed" : "failed"),
  text: (text) => /^Result: (\w+)/m.exec(text)[1].toLowerCase(),
  junit: (text) => (text.includes("<failure") ? "failed" : "passed"),
  html: badgeOf,
};

/** The one verdict of the page, its download, each format and the command that the page names. */
async function verdictOf({ run, runPath }, options = {}) {
  const query = new URLSearchParams(Object.entries(options).filter(([, value]) => value));
  const page = (await http(`${pit.url}${runPath}?${query}`)).text;
  const download = /href="([^"]*)">Download/.exec(page)[1].replaceAll("&amp;", "&");
  const [, ...args] = />(pit report [^<]*)</.exec(page)[1].split(" ");
  const seen = { download: badgeOf((await http(pit.url + download)).text) };
  for (const [format, read] of Object.entries(VERDICT_IN)) {
    seen[format] = read((await http(`${pit.url}/api/v1/runs/${run}?format=${format}&${query}`)).text);
    const { code, stdout } = await pitHere([...args, "--url", pit.url, "--format", format]);
    seen[`pit report, ${format}`] = read(stdout);
    seen[`exit code, ${format}`] = ["passed", "failed"][code];
  }
  expect(seen).toEqual(Object.fromEntries(Object.keys(seen).map((name) => [name, badgeOf(page)])));
  return badgeOf(page);
}

test("a run with one unlisted card and no case fails everywhere", async () => {
  const tester = pit.tester();
  await tester.purchase("4539578763621486");
  expect((await tester.case("UNLISTED")).verdict).toBe("passed");
  expect(await verdictOf(tester)).toBe("failed");
});

test("a run of the required EMV cases and EMV-61 passes everywhere", async () => {
  const tester = pit.tester();
  await pitHere(["demo", "--url", pit.url, "--run", tester.run, "--cases", "emv-required,EMV-61"]);
  expect(await verdictOf(tester)).toBe("passed");
});

const emv = (tester, card, changes) => tester.post(areqFor(card, { threeDSServerURL: pit.url, ...changes }));

const STEPS = {
  complete: (tester) => completePurchase(tester),
  "not enrolled": (tester) => completePurchase(tester, NOT_ENROLLED),
  "no outcome": (tester) => tester.purchase(),
  unfinished: (tester) => tester.enrol(),
  faulty: (tester) => tester.purchase(SUCCESS, BAD_PAREQ),
  unlisted: (tester) => tester.purchase("4539578763621486"),
  frictionless: (tester) => emv(tester, cardOf(10)),
  "3RI": (tester) => emv(tester, cardOf(60), REQUESTOR_INITIATED),
  "ACS case": (tester) =>
    tester.api(`${tester.runPath}/acs-tests`, { case: "ACS-11", acsUrl: `${pit.tlsUrl}/PIT/ACS/VEReq` }),
};

test("the run page, its download, each format and the exit code agree on random runs", async () => {
  const steps = fc.array(fc.constantFrom(...Object.keys(STEPS)), { minLength: 1, maxLength: 4 });
  const options = fc.record({
    require: fc.constantFrom("", "", "none", "none", "all", "MPI-09", "MPI-04,EMV-10", "acs-required"),
    requireOutcomes: fc.boolean(),
    strict: fc.constantFrom(false, false, true),
  });
  const verdicts = new Set();
  const property = fc.asyncProperty(steps, options, async (names, chosen) => {
    const tester = new EmvTester(pit.url);
    for (const name of names) await STEPS[name](tester);
    verdicts.add(await verdictOf(tester, chosen));
  });
  await fc.assert(property, { seed: 2325, numRuns: FULL ? 200 : 20 });
  expect([...verdicts].sort()).toEqual(["failed", "passed"]);
}, 300_000);
