import type { Attempt, OutcomeStatus, Verdict } from "../verdict/attempt.js";
import type { Attempts } from "./attempts.js";
import type { Connection } from "./connection.js";

/** How the attempts of one case went, the pruned ones among them. */
export interface Tally {
  caseId: string;
  attempts: number;
  failed: number;
  /** Those that are incomplete, and that no later pass has replaced. */
  unfinished: number;
  /** The incomplete ones that a later pass would replace. */
  replaceable: number;
  /** Those that passed with no outcome, whether or not the case has one. */
  withoutOutcome: number;
  /** Failures that were pruned before a later pass cleared them. */
  prunedFailures: number;
  latestSeq: number;
}

export interface TriedCase extends Tally {
  /** The latest failure that no later pass has cleared, or else the latest attempt. */
  deciding: Attempt;
  /** The latest few failures besides that. */
  earlierFailures: Attempt[];
}

/** What the tallies need of one attempt. */
export interface Standing {
  verdict: Verdict;
  outcome: OutcomeStatus;
  isReplaceable: number;
}

const EARLIER_FAILURES_SHOWN = 3;

const COUNT_NEW = `
  INSERT INTO cases (run_id, case_id, latest_seq, attempts, failed, unfinished, without_outcome, replaceable)
  VALUES (?, ?, ?, 1, ?, ?, ?, ?)
  ON CONFLICT DO UPDATE SET latest_seq = excluded.latest_seq, attempts = attempts + 1, failed = failed + excluded.failed,
    unfinished = unfinished + excluded.unfinished, without_outcome = without_outcome + excluded.without_outcome,
    replaceable = replaceable + excluded.replaceable`;

const RECOUNT = `
  UPDATE cases SET failed = failed + ?, unfinished = unfinished + ?, without_outcome = without_outcome + ?,
    replaceable = replaceable + ?
  WHERE run_id = ? AND case_id = ?`;

const TALLIES = `
  SELECT case_id AS caseId, attempts, failed, unfinished, replaceable, without_outcome AS withoutOutcome,
    pruned_failures AS prunedFailures, latest_seq AS latestSeq
  FROM cases WHERE run_id = ?`;

const TALLIES_SINCE = `
  SELECT case_id AS caseId, count(*) AS attempts, sum(verdict = 'failed') AS failed,
    sum(verdict = 'incomplete') AS unfinished, sum(is_replaceable) AS replaceable,
    sum(verdict = 'passed' AND outcome = 'due') AS withoutOutcome,
    iif(pruned_to > @since, pruned_failures, 0) AS prunedFailures, max(seq) AS latestSeq
  FROM attempts NOT INDEXED CROSS JOIN cases USING (run_id, case_id) CROSS JOIN runs ON runs.id = run_id
  WHERE seq > @since AND run_id = @runId GROUP BY case_id`;

const LATEST_PASS = `
  SELECT seq FROM attempts INDEXED BY attempts_by_run_and_case
  WHERE run_id = ? AND case_id = ? AND seq > ? AND verdict = 'passed' ORDER BY started_at DESC, seq DESC LIMIT 1`;

const REPLACEABLE_AFTER = `
  SELECT count(*) AS count FROM attempts INDEXED BY replaceable_by_case
  WHERE run_id = ? AND case_id = ? AND seq > ? AND is_replaceable`;

const UNCLEARED = `
  SELECT seq FROM attempts INDEXED BY uncleared_by_case
  WHERE run_id = ? AND case_id = ? AND seq > ? AND failing_since IS NOT NULL ORDER BY seq DESC LIMIT 1`;

const OTHER_FAILURES = `
  SELECT seq FROM attempts INDEXED BY failures_by_case
  WHERE run_id = ? AND case_id = ? AND seq > ? AND seq <> ? AND verdict = 'failed'
  ORDER BY seq DESC LIMIT ${EARLIER_FAILURES_SHOWN}`;

/** What one attempt adds to the failed, the unfinished, those without an outcome and the replaceable. */
function countsOf({ verdict, outcome, isReplaceable }: Standing): number[] {
  return [verdict === "failed", verdict === "incomplete", verdict === "passed" && outcome === "due", isReplaceable].map(
    Number,
  );
}

/** How each case of a run stands. Reading it takes the same time however many attempts the run has had. */
export class Cases {
  constructor(
    private readonly db: Connection,
    private readonly attempts: Attempts,
  ) {}

  countNew(runId: number, { caseId, seq }: Attempt, standing: Standing): void {
    this.db.write(COUNT_NEW, runId, caseId, seq, countsOf(standing));
  }

  recount(runId: number, caseId: string, before: Standing, now: Standing): void {
    const former = countsOf(before);
    const changes = countsOf(now).map((count, at) => count - (former[at] ?? 0));
    if (changes.some(Boolean)) this.db.write(RECOUNT, changes, runId, caseId);
  }

  /** With `since`, a mark, only the attempts after it count. */
  tried(runId: number, since: number = 0): TriedCase[] {
    const tallies =
      since > 0 ? this.db.all<Tally>(TALLIES_SINCE, { runId, since }) : this.db.all<Tally>(TALLIES, runId);
    return tallies.flatMap((tally) => {
      const failures = (sql: string, ...more: unknown[]): Attempt[] =>
        tally.failed === 0 ? [] : this.attempts.at(this.db.all(sql, runId, tally.caseId, since, ...more));
      const deciding = failures(UNCLEARED)[0] ?? this.attempts.at([{ seq: tally.latestSeq }])[0];
      if (!deciding) return [];
      const unfinished = tally.unfinished - this.countReplaced(runId, tally, since);
      return [{ ...tally, unfinished, deciding, earlierFailures: failures(OTHER_FAILURES, deciding.seq) }];
    });
  }

  private countReplaced(runId: number, { caseId, replaceable }: Tally, since: number): number {
    const pass = replaceable > 0 ? this.db.get<{ seq: number }>(LATEST_PASS, runId, caseId, since) : undefined;
    if (!pass) return 0;
    return replaceable - (this.db.get<{ count: number }>(REPLACEABLE_AFTER, runId, caseId, pass.seq)?.count ?? 0);
  }

  /** Whether attempts were pruned that the tallies lack. Those since a mark are made of the attempts that are left. */
  hasGaps(runId: number, since: number = 0): boolean {
    const sql = "SELECT 1 FROM runs WHERE id = @runId AND iif(@since > 0, pruned_to > @since, pruned_uncounted > 0)";
    return this.db.get(sql, { runId, since }) !== undefined;
  }
}
