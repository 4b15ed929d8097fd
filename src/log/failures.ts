import { type Attempt, verdictOf } from "../verdict/attempt.js";
import { UNLISTED, UNMATCHED } from "../verdict/case.js";
import { hasFailedOnOutcome } from "../verdict/retries.js";
import type { Connection } from "./connection.js";

type Pass = Pick<Attempt, "seq" | "caseId" | "startedAt" | "card" | "outcome">;

const CLEAR = `SET failing_since = NULL, failed_at = failing_since, cleared_by = ?
  WHERE run_id = ? AND case_id = ? AND failing_since <= ? AND failed_on_outcome <= ?`;
const CLEAR_CASE = `UPDATE attempts INDEXED BY uncleared_by_case ${CLEAR}`;
const CLEAR_CARD = `UPDATE attempts INDEXED BY uncleared_by_card ${CLEAR} AND card IS ?`;

const RESTORE = `
  UPDATE attempts INDEXED BY failures_by_pass SET failing_since = coalesce(failing_since, failed_at), cleared_by = NULL
  WHERE cleared_by = ? AND failed_on_outcome >= ?`;

const PASSES_SINCE_FAILURE = `
  SELECT seq, case_id AS caseId, started_at AS startedAt, card, outcome FROM attempts INDEXED BY attempts_by_run_and_case
  WHERE run_id = @runId AND case_id = @caseId AND verdict = 'passed' AND started_at >= (
    SELECT min(failing_since) FROM attempts INDEXED BY uncleared_by_case
    WHERE run_id = @runId AND case_id = @caseId AND failing_since IS NOT NULL)`;

/**
 * A pass clears the failures that were known before it began. Stray messages are no tries of each other, and nor are
 * purchases with two unlisted cards.
 */
export function clearFailures(db: Connection, runId: number, { seq, caseId, startedAt, card, outcome }: Pass): void {
  const values = [seq, runId, caseId, startedAt, Number(outcome !== "due")];
  if (caseId === UNLISTED) db.write(CLEAR_CARD, values, card);
  else if (caseId !== UNMATCHED) db.write(CLEAR_CASE, values);
}

/**
 * For an attempt that has ceased to be a pass: what it cleared stands again, unless another pass clears that too. One
 * that has failed stands in for those failures, except for a wrong outcome, which asks more of the next pass.
 */
export function restoreFailures(db: Connection, runId: number, attempt: Attempt): void {
  const hasFailed = verdictOf(attempt) === "failed";
  if (hasFailed && hasFailedOnOutcome(attempt)) return;
  if (db.write(RESTORE, attempt.seq, Number(hasFailed)).changes === 0) return;
  for (const pass of db.all<Pass>(PASSES_SINCE_FAILURE, { runId, caseId: attempt.caseId }))
    clearFailures(db, runId, pass);
}
