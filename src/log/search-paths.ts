import type { Verdict } from "../verdict/attempt.js";
import { VERDICTS } from "../verdict/attempt.js";
import type { Connection } from "./connection.js";
import type { Filter } from "./model.js";

/** A piece of SQL over the attempt `a`, and the values for its placeholders. */
export type Sql = [text: string, ...values: unknown[]];

/** A stretch of an index that gives attempts by their time. With an IN, SQLite would read and sort them all. */
export interface Path {
  from: string;
  where: Sql;
  /** The columns of the time and the `seq`, where they are not the attempt's own. */
  order?: [time: string, seq: string];
}

const through = (index: string, ...where: Sql): Path => ({ from: `attempts a INDEXED BY ${index}`, where });

/** Hops from one value of the column to the next in its index, and so reads each `value` once. */
const valuesOf = (column: string, condition: string): string => `
  WITH RECURSIVE known (value) AS (
    SELECT '' UNION ALL
    SELECT (SELECT min(${column}) FROM attempts WHERE ${column} > value) FROM known WHERE value IS NOT NULL)
  SELECT value FROM known WHERE ${condition}`;

// An attempt may have one value under two names, and must come once.
const WITH_KEY = `k.value = ? AND NOT EXISTS (
  SELECT 1 FROM attempt_keys
  WHERE value = k.value AND started_at = k.started_at AND attempt_seq = k.attempt_seq AND name < k.name)`;

const byKey = (values: string[]): Path[] =>
  values.flatMap((value): Path[] => [
    {
      from: "attempt_keys k CROSS JOIN attempts a ON a.seq = k.attempt_seq",
      where: [WITH_KEY, value],
      order: ["k.started_at", "k.attempt_seq"],
    },
    { from: "attempts a", where: ["a.id = lower(?)", value] },
  ]);

const byCard = (card: string): Path[] => [through("attempts_by_last_four", "substr(a.card, -4) = substr(?, -4)", card)];

function byMerchant(db: Connection, merchant: string): Path[] {
  const by = (column: string, condition: string): Path[] =>
    db
      .all<{ value: string }>(valuesOf(column, condition), merchant)
      .map(({ value }) => through(`attempts_by_${column}`, `a.${column} = ?`, value));
  return [...by("merchant_id", "fold(value) = fold(?)"), ...by("merchant_name", "instr(fold(value), fold(?))")];
}

const byCase = (caseId: string): Path[] => [through("attempts_by_case", "a.case_id = ? COLLATE NOCASE", caseId)];

const byVerdict = (verdicts: readonly Verdict[] = VERDICTS): Path[] =>
  verdicts.map((verdict) => through("attempts_by_verdict", "a.verdict = ?", verdict));

const CASES_OF_RUN = `
  SELECT case_id AS id FROM cases WHERE run_id = ? AND case_id = coalesce(?, case_id) COLLATE NOCASE
  ORDER BY latest_seq DESC`;

const byRun = (db: Connection, runId: number, caseId: string | undefined): Path[] =>
  db
    .all<{ id: string }>(CASES_OF_RUN, runId, caseId ?? null)
    .map(({ id }) => through("attempts_by_run_and_case", "a.run_id = ? AND a.case_id = ?", runId, id));

/** A run of up to this many attempts is simply read through. */
const SMALL_RUN = 2000;

/** The index of the filter that is likely to leave the fewest attempts. */
export function pathsFor(
  db: Connection,
  { keys: [key] = [], card, case: caseId, merchant, verdict }: Filter,
  run?: { id: number; size: number },
): Path[] {
  if (key) return byKey([...new Set(key.values)]);
  if (run && run.size <= SMALL_RUN) return byRun(db, run.id, caseId);
  if (verdict && verdict !== "passed") return byVerdict([verdict]);
  if (card !== undefined) return byCard(card);
  if (caseId !== undefined) return run ? byRun(db, run.id, caseId) : byCase(caseId);
  if (merchant !== undefined) return byMerchant(db, merchant);
  if (verdict) return byVerdict([verdict]);
  return run ? byRun(db, run.id, undefined) : byVerdict();
}
