import { warning } from "../../common/finding.js";
import type { Log } from "../../log/log.js";
import { RANGE_CASES } from "../../scenarios/v2/cases.js";
import { addFindings } from "../../verdict/attempt.js";
import { wasAwaited } from "../../verdict/expectations.js";
import type { PreqAttempt } from "./serials.js";

const HOUR = 3600 * 1000;
const MOST_LOADS = 20;

const TOO_OFTEN = warning("ranges.too-often", "serialNum", {
  message: "Every card range was loaded more than once in an hour. A DS refuses that, with Erro 103.",
  actual: "several PReqs with no serialNum",
  expected: "one an hour at most",
  fix: "Keep the ranges between purchases and across restarts, and refresh them with the last serialNum.",
});

const hasWarning = ({ findings }: PreqAttempt): boolean => findings.some(({ rule }) => rule === TOO_OFTEN.rule);

/** One warning for the run. It moves to the latest load, since a report shows that one. */
export async function warnOfFrequentLoads(log: Log, { run, caseId }: PreqAttempt): Promise<void> {
  if (caseId !== RANGE_CASES.all.id) return;
  const loads = (log.attempts.ofCase(run, caseId, MOST_LOADS) as PreqAttempt[]).filter(({ state }) => state?.serial);
  const [latest, previous] = loads;
  // A load that follows Erro 307 was asked for.
  if (!latest || !previous || latest.startedAt - previous.startedAt > HOUR || wasAwaited(latest, "full-preq")) return;
  const withdraw = (load: PreqAttempt): void => {
    load.findings = load.findings.filter(({ rule }) => rule !== TOO_OFTEN.rule);
  };
  const others = log.attempts.ofCase(run, caseId, MOST_LOADS).filter(({ id }) => id !== latest.id) as PreqAttempt[];
  await Promise.all([
    log.change(latest, (current) => addFindings(current, [TOO_OFTEN])),
    ...others.filter(hasWarning).map((load) => log.change(load, withdraw)),
  ]);
}
