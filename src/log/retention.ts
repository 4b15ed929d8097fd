import { UNLISTED } from "../verdict/case.js";
import type { Connection } from "./connection.js";
import type { Runs } from "./runs.js";

export interface RetentionPolicy {
  keepAttempts: number;
  /** 0 keeps idle runs for ever. */
  keepDays: number;
}

const BATCH = 200;
const RESCAN_EVERY = 600_000;
const DAY = 86_400_000;

interface Old {
  seq: number;
  runId: number;
  caseId: string;
  isUncleared: number;
  isKept: number;
}

// Kept are a case's latest attempt, its latest failure that no pass has cleared, and whatever is still under way.
const OLD_ATTEMPTS = `
  SELECT a.seq, a.run_id AS runId, a.case_id AS caseId, a.failing_since IS NOT NULL AS isUncleared,
    a.seq IS c.latest_seq OR a.deadline IS NOT NULL OR a.outbox IS NOT NULL OR (a.failing_since IS NOT NULL AND NOT EXISTS (
      SELECT 1 FROM attempts later INDEXED BY uncleared_by_case
      WHERE later.run_id = a.run_id AND later.case_id = a.case_id AND later.seq > a.seq
        AND later.failing_since IS NOT NULL AND later.failed_on_outcome >= a.failed_on_outcome)) AS isKept
  FROM attempts a LEFT JOIN cases c USING (run_id, case_id)
  WHERE a.seq > ? AND a.seq <= (SELECT max(seq) FROM attempts) - ? ORDER BY a.seq LIMIT ${BATCH}`;

const COUNT_PRUNED =
  "UPDATE runs SET pruned_attempts = pruned_attempts + 1, pruned_to = max(pruned_to, ?) WHERE id = ?";
const COUNT_PRUNED_FAILURE = "UPDATE cases SET pruned_failures = pruned_failures + 1 WHERE run_id = ? AND case_id = ?";

const DELETE_ATTEMPTS = [
  `DELETE FROM attempt_keys WHERE (value, started_at, attempt_seq) IN (
    SELECT v.value, a.started_at, a.seq FROM json_each(?) s CROSS JOIN attempts a ON a.seq = s.value,
      json_each(a.keys) k, json_each(k.value) v)`,
  "DELETE FROM exchanges WHERE attempt_seq IN (SELECT value FROM json_each(?))",
  "DELETE FROM screenshots WHERE attempt_seq IN (SELECT value FROM json_each(?))",
  "DELETE FROM attempts WHERE seq IN (SELECT value FROM json_each(?))",
];

/** Removes what is no longer kept, a small batch at a time, so that requests are never held up for long. */
export class Retention {
  /** Up to here, every attempt that is left had to be kept when it was looked at. */
  private scannedTo = 0;
  private scanStartedAt = 0;

  constructor(
    private readonly db: Connection,
    private readonly runs: Runs,
    private readonly policy: RetentionPolicy,
  ) {}

  /** True while there is more to do. */
  step(now: number): boolean {
    return this.emptyDeletedRun() || this.pruneOldAttempts(now) || this.deleteIdleRun(now);
  }

  emptyDeletedRun(): boolean {
    const run = this.db.get<{ id: number }>("SELECT id FROM runs WHERE name IS NULL");
    if (!run) return false;
    const batch = this.db.all<{ seq: number }>("SELECT seq FROM attempts WHERE run_id = ? LIMIT ?", run.id, BATCH);
    this.deleteAttempts(batch);
    if (batch.length < BATCH) this.db.write("DELETE FROM runs WHERE id = ?", run.id);
    return true;
  }

  private pruneOldAttempts(now: number): boolean {
    if (now - this.scanStartedAt > RESCAN_EVERY) {
      this.scannedTo = 0;
      this.scanStartedAt = now;
    }
    const old = this.db.all<Old>(OLD_ATTEMPTS, this.scannedTo, this.policy.keepAttempts);
    const prunable = old.filter(({ isKept }) => !isKept);
    for (const { seq, runId, caseId, isUncleared } of prunable) {
      this.db.write(COUNT_PRUNED, seq, runId);
      // Elsewhere the pass that clears the failure which is kept would have cleared this one too.
      if (isUncleared && caseId === UNLISTED) this.db.write(COUNT_PRUNED_FAILURE, runId, caseId);
    }
    this.deleteAttempts(prunable);
    this.scannedTo = old.at(-1)?.seq ?? this.scannedTo;
    return old.length === BATCH;
  }

  private deleteIdleRun(now: number): boolean {
    if (this.policy.keepDays === 0) return false;
    const sql = "SELECT name FROM runs WHERE name IS NOT NULL AND updated_at < ?";
    const idle = this.db.get<{ name: string }>(sql, now - this.policy.keepDays * DAY);
    if (idle) this.runs.remove(this.runs.require(idle.name));
    return idle !== undefined;
  }

  private deleteAttempts(attempts: { seq: number }[]): void {
    if (attempts.length === 0) return;
    const list = JSON.stringify(attempts.map(({ seq }) => seq));
    for (const sql of DELETE_ATTEMPTS) this.db.write(sql, list);
  }
}
