import type { Log } from "../log/log.js";
import type { Run } from "../log/model.js";
import type { Case } from "../verdict/case.js";
import type { Report } from "../verdict/results.js";
import { summarize } from "../verdict/results.js";
import { reportCase } from "./case-report.js";

/** A scenario may be removed after it was tried. Its verdict must not vanish with it. */
function removedCase(id: string): Case {
  return {
    id,
    title: "A scenario that is no longer defined",
    group: "Other",
    plan: null,
    side: "none",
    required: false,
    hasOutcome: false,
  };
}

/**
 * Reports on every case of every plan. `ifUnknown` stands in for a run that does not exist; without it, that is an
 * error. With `since`, a mark of the log, only the attempts after it count.
 */
export function buildReport(log: Log, name: string, defined: Case[], ifUnknown?: Run, since?: number): Report {
  log.assertTrustworthy();
  const run = log.runs.find(name) ?? ifUnknown ?? log.runs.require(name);
  const tried = new Map(log.cases.tried(run.id, since).map((each) => [each.caseId, each]));
  const ids = new Set(defined.map(({ id }) => id));
  const removed = [...tried.keys()].filter((id) => !ids.has(id)).map(removedCase);
  const latest = [...tried.values()].map(({ deciding }) => deciding);
  const cases = [...defined, ...removed].map((each) =>
    reportCase(each, each.isRequiredIn?.(latest) ?? each.required, tried.get(each.id)),
  );
  return {
    run: name,
    createdAt: new Date(run.createdAt).toISOString(),
    updatedAt: new Date(run.updatedAt).toISOString(),
    prunedAttempts: run.prunedAttempts,
    hasGaps: log.cases.hasGaps(run.id, since),
    summary: summarize(cases),
    cases,
  };
}
