import type { Finding } from "../common/finding.js";
import { isError } from "../common/finding.js";
import type { Attempt, OutcomeStatus, Verdict } from "../verdict/attempt.js";
import { verdictOf } from "../verdict/attempt.js";
import { nextDeadlineOf, waitsOf } from "../verdict/expectations.js";
import { hasFailedOnOutcome, isReplaceable } from "../verdict/retries.js";
import type { Cases, Standing } from "./cases.js";
import type { Connection } from "./connection.js";
import { clearFailures, restoreFailures } from "./failures.js";
import type { Runs } from "./runs.js";

interface Stored extends Pick<Attempt, "card" | "merchantId" | "merchantName"> {
  runId: number;
  verdict: Verdict;
  outcome: OutcomeStatus;
  isReplaceable: number;
  failingSince: number | null;
  keys: string;
  findings: string;
}

const STORED = `
  SELECT run_id AS runId, verdict, outcome, is_replaceable AS isReplaceable, failing_since AS failingSince,
    card, merchant_id AS merchantId, merchant_name AS merchantName, keys, findings
  FROM attempts a JOIN runs r ON r.id = a.run_id AND r.name IS NOT NULL WHERE a.seq = ?`;

/** In the order of `valuesOf`. */
const COLUMNS = `updated_at, verdict, failing_since, failed_on_outcome, is_replaceable, awaits, deadline, outcome, outbox,
  exchange_count, subject, skip_reason, keys, expectations, not_proved, payments, findings, state`;
const PLACEHOLDERS = COLUMNS.replace(/\w+/g, "?");

const INSERT = `
  INSERT INTO attempts (${COLUMNS}, card, merchant_id, merchant_name, id, run_id, case_id, started_at, has_no_run)
  VALUES (${PLACEHOLDERS}, ?, ?, ?, ?, ?, ?, ?, ?)`;
const UPDATE = `UPDATE attempts SET (${COLUMNS}) = (${PLACEHOLDERS}) WHERE seq = ?`;
/** SQLite rewrites the indexes of each column that is set, changed or not. These have several, and seldom change. */
const RELABEL = "UPDATE attempts SET card = ?, merchant_id = ?, merchant_name = ? WHERE seq = ?";

const ADD_KEY = "INSERT OR IGNORE INTO attempt_keys (value, started_at, attempt_seq, name) VALUES (?, ?, ?, ?)";
const DROP_KEY = "DELETE FROM attempt_keys WHERE value = ? AND started_at = ? AND attempt_seq = ? AND name = ?";

const errorsIn = (findings: Finding[]): number => findings.filter(isError).length;

const standingOf = (attempt: Attempt): Standing => ({
  verdict: verdictOf(attempt),
  outcome: attempt.outcome,
  isReplaceable: Number(isReplaceable(attempt)),
});

function valuesOf(attempt: Attempt, { verdict, isReplaceable }: Standing, failingSince: number | null): unknown[] {
  return [
    attempt.updatedAt,
    verdict,
    verdict === "failed" ? failingSince : null,
    Number(hasFailedOnOutcome(attempt)),
    isReplaceable,
    waitsOf(attempt)[0]?.name ?? null,
    nextDeadlineOf(attempt),
    attempt.outcome,
    attempt.outbox && JSON.stringify(attempt.outbox),
    attempt.exchangeCount,
    attempt.subject,
    attempt.skipReason,
    JSON.stringify(attempt.keys),
    JSON.stringify(attempt.expectations),
    JSON.stringify(attempt.notProved),
    JSON.stringify(attempt.payments),
    JSON.stringify(attempt.findings),
    JSON.stringify(attempt.state),
  ];
}

/** Writes an attempt, and keeps its keys, its case's counts and the failures that it clears in step with it. */
export class AttemptWriter {
  constructor(
    private readonly db: Connection,
    private readonly runs: Runs,
    private readonly cases: Cases,
  ) {}

  /** False where the attempt was deleted or pruned in the meantime. */
  write(attempt: Attempt): boolean {
    const stored = attempt.seq === undefined ? undefined : this.db.get<Stored>(STORED, attempt.seq);
    if (stored) this.update(attempt, stored);
    else if (attempt.seq === undefined) this.insert(attempt);
    else return false;
    return true;
  }

  private insert(attempt: Attempt): void {
    const { id, caseId, startedAt, updatedAt, card, merchantId, merchantName } = attempt;
    const [runId, standing] = [this.runs.use(attempt.run), standingOf(attempt)];
    const others = [card, merchantId, merchantName, id, runId, caseId, startedAt, Number(attempt.hasNoRun ?? false)];
    const inserted = this.db.write(INSERT, valuesOf(attempt, standing, updatedAt), others);
    attempt.seq = Number(inserted.lastInsertRowid);
    this.cases.countNew(runId, attempt, standing);
    this.writeKeys(ADD_KEY, attempt, attempt.keys, {});
    if (standing.verdict === "passed") clearFailures(this.db, runId, attempt);
  }

  private update(attempt: Attempt, stored: Stored): void {
    const { runId } = stored;
    const standing = standingOf(attempt);
    const hasNewError =
      stored.verdict !== "failed" || errorsIn(attempt.findings) > errorsIn(JSON.parse(stored.findings));
    this.db.write(
      UPDATE,
      valuesOf(attempt, standing, hasNewError ? attempt.updatedAt : stored.failingSince),
      attempt.seq,
    );
    const { card, merchantId, merchantName } = attempt;
    if (card !== stored.card || merchantId !== stored.merchantId || merchantName !== stored.merchantName)
      this.db.write(RELABEL, card, merchantId, merchantName, attempt.seq);
    this.runs.touch(runId);
    this.cases.recount(runId, attempt.caseId, stored, standing);
    const storedKeys = JSON.parse(stored.keys);
    this.writeKeys(DROP_KEY, attempt, storedKeys, attempt.keys);
    this.writeKeys(ADD_KEY, attempt, attempt.keys, storedKeys);
    if (standing.verdict === "passed") clearFailures(this.db, runId, attempt);
    else if (stored.verdict === "passed") restoreFailures(this.db, runId, attempt);
  }

  private writeKeys(sql: string, { startedAt, seq }: Attempt, keys: Attempt["keys"], except: Attempt["keys"]): void {
    for (const [name, values] of Object.entries(keys))
      for (const value of values) if (!except[name]?.includes(value)) this.db.write(sql, value, startedAt, seq, name);
  }
}
