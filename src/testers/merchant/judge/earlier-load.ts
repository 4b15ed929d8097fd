// A shop with a fixed configuration loads its card ranges at its start, which may be before the command began.

import { isError } from "../../../common/finding.js";
import type { Log } from "../../../log/log.js";
import type { CaseInfo } from "../../../scenarios/catalogue.js";
import { type Attempt, newAttempt, verdictOf } from "../../../verdict/attempt.js";
import { meet } from "../../../verdict/expectations.js";
import { noteNotProved } from "../../../verdict/not-proved.js";

/** Ranges must be refreshed every day, so an older load is none of a running shop's. */
const OLDEST_MS = 24 * 3600 * 1000;
const MOST = 50;

const isFullLoad = ({ card, emv }: CaseInfo): boolean => !card && (!emv || emv.ranges === "all");

/** A new attempt with the verdict of the run's latest load, if the case is a full load and the run has seen one. */
export function countEarlierLoad(log: Log, run: string, each: CaseInfo): Attempt | undefined {
  const loads = isFullLoad(each) ? log.attempts.ofCase(run, each.id, MOST) : [];
  const load = loads.find(({ exchangeCount, startedAt }) => exchangeCount > 0 && startedAt > Date.now() - OLDEST_MS);
  if (!load || !(verdictOf(load) === "passed" || load.findings.some(isError))) return undefined;
  const attempt = newAttempt(run, each.id, {}, ["earlier-load"]);
  attempt.findings = load.findings;
  meet(attempt, "earlier-load");
  noteNotProved(attempt, "earlier-load");
  return attempt;
}
