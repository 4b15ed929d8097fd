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

/** Removes what is no longer kept, a small batch at a time, so that requests are never held up for long. */
export class Retention {
  /** Up to here, every attempt that is left was some case's latest when it was looked at. */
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
    const old = this.db.all<{ seq: number; runId: number; isLatest: number }>(
      `SELECT a.seq, a.run_id AS runId, a.seq IS c.latest_seq AS isLatest
       FROM attempts a LEFT JOIN cases c USING (run_id, case_id)
       WHERE a.seq > ? AND a.seq <= (SELECT max(seq) FROM attempts) - ? ORDER BY a.seq LIMIT ?`,
      this.scannedTo,
      this.policy.keepAttempts,
      BATCH,
    );
    const prunable = old.filter(({ isLatest }) => !isLatest);
    this.deleteAttempts(prunable);
    for (const id of new Set(prunable.map(({ runId }) => runId))) {
      const count = prunable.filter(({ runId }) => runId === id).length;
      this.db.write("UPDATE runs SET pruned_attempts = pruned_attempts + ? WHERE id = ?", count, id);
    }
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
    this.db.write("DELETE FROM exchanges WHERE attempt_seq IN (SELECT value FROM json_each(?))", list);
    this.db.write("DELETE FROM attempts WHERE seq IN (SELECT value FROM json_each(?))", list);
  }
}
