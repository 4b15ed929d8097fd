import { isError } from "../common/finding.js";
import type { Simulator } from "../http/simulator.js";
import { describeEarlier } from "../reports/describe.js";
import { describeCase } from "../scenarios/catalogue.js";
import { verdictOf } from "../verdict/attempt.js";
import type { CaseReport } from "../verdict/results.js";
import { progressOf } from "./progress.js";

const ATTEMPTS_SHOWN = 5;

/** The `cases` that a run's page lists, in their groups. A group's progress counts `all` of its cases. */
export function checklistOf({ log, tables }: Simulator, run: string, cases: CaseReport[], all: CaseReport[]): object[] {
  const infos = new Map(tables.casesOf(run).map((each) => [each.id, describeCase(each)]));
  // The shop plays in a run of its own, which lacks this run's own scenarios.
  const shared = new Set(tables.shared.cases());
  const triable = new Set(
    tables.casesOf(run).flatMap((each) => (each.side === "mpi" && shared.has(each) ? [each.id] : [])),
  );
  const rowOf = (each: CaseReport): object => ({
    ...infos.get(each.id),
    ...each,
    canTry: triable.has(each.id),
    firstError: each.findings.find(isError),
    earlier: describeEarlier(each),
    warnings: each.findings.filter((finding) => !isError(finding)).length,
    recent:
      each.attempts > 1
        ? log.attempts.ofCase(run, each.id, ATTEMPTS_SHOWN).map((one) => ({ id: one.id, verdict: verdictOf(one) }))
        : [],
  });
  const isEmpty = cases.every(({ attempts }) => attempts === 0);
  return [...new Set(cases.map(({ group }) => group))].map((name, index) => {
    const members = cases.filter(({ group }) => group === name);
    const isTouched = members.some(({ attempts }) => attempts > 0);
    return {
      name,
      key: name.toLowerCase().replaceAll(" ", "-"),
      isTouched,
      isOpen: isTouched || (isEmpty && index === 0),
      progress: progressOf(
        "cases",
        all.filter(({ group }) => group === name),
      ),
      rows: members.map(rowOf),
    };
  });
}
