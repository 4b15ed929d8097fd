import { limitFunction } from "p-limit";
import { test } from "vitest";
import { FAULTS } from "../../../support/emv-acs/index.js";
import { sample } from "../../../support/full.js";
import { casesOf, errorsOf, notPassed, useEmvAcsTester } from "./tester.js";

const tester = useEmvAcsTester();
const playAgainst = limitFunction(tester.playAgainst, { concurrency: 5 });

const IN_NPM_TEST = [
  ...FAULTS.filter(({ seenInField }) => seenInField).map(({ name }) => name),
  "takes-any-client-certificate",
  "mixes-parallel-ids",
  "takes-repeated-key",
  "rreq-without-certificate",
  "decoupled-rreq-twice",
  "cres-y-after-rreq-n",
  "repeats-gcm-iv",
  "ignores-tag",
];

/** A neighbour that needs a browser or a timer costs much, and shows little that the correct ACS has not. */
const CHEAP = casesOf("emv-acs", "emv-acs-app");
/** These would fail a case whatever the fault is. */
const ACCIDENTS = /gave no answer|had not finished its answer|The browser failed/;

// Half of the faults meet each version.
const ROWS = FAULTS.map((fault, index) => [
  fault.name,
  { ...fault, version: fault.version ?? ["2.2.0", "2.3.1"][index % 2] },
]);

test.concurrent.for(sample(ROWS, ...IN_NPM_TEST))(
  "the fault %s is caught by its cases",
  { timeout: 600_000 },
  async ([fault, { version, fails, warns, passes }], { expect }) => {
    const toPass = [...warns, ...passes.filter((id) => CHEAP.includes(id))];
    const cases = await playAgainst({ fault }, [...fails, ...toPass], { versions: [version] });
    const among = (ids) => cases.filter(({ id }) => ids.includes(id));
    expect(among(fails).map(({ id, verdict }) => `${id} ${verdict}`)).toEqual(
      fails.toSorted().map((id) => `${id} failed`),
    );
    for (const each of among(fails)) expect(errorsOf(each)[0].message).not.toMatch(ACCIDENTS);
    for (const each of among(fails)) expect(errorsOf(each)[0].message).toContain("The harm:");
    expect(notPassed(among(toPass))).toEqual([]);
    for (const { findings } of among(warns)) expect(findings).not.toEqual([]);
  },
);
