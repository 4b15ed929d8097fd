import type { Attempt } from "../verdict/attempt.js";
import type { ExpectationName } from "../verdict/expectation-names.js";
import type { Connection } from "./connection.js";

type JsonColumn = "keys" | "expectations" | "notProved" | "payments" | "findings" | "state";
type Row = Omit<Attempt, JsonColumn | "outbox" | "hasNoRun"> &
  Record<JsonColumn, string> & { outbox: string | null; hasNoRun: number };

// A CROSS JOIN keeps SQLite from starting at the runs.
const SELECT = `
  SELECT a.id, a.seq, r.name AS run, a.case_id AS caseId, a.started_at AS startedAt, a.updated_at AS updatedAt, a.card,
    a.merchant_id AS merchantId, a.merchant_name AS merchantName, a.subject, a.keys, a.expectations,
    a.not_proved AS notProved, a.outcome, a.payments, a.outbox, a.skip_reason AS skipReason, a.findings,
    a.exchange_count AS exchangeCount, a.state, a.has_no_run AS hasNoRun
  FROM attempts a CROSS JOIN runs r ON r.id = a.run_id AND r.name IS NOT NULL`;

const WITH_ID = `${SELECT} WHERE a.id = ?`;
const AT_SEQ = `${SELECT} WHERE a.seq = ?`;

const WITH_KEY = `
  SELECT a.seq FROM attempt_keys k CROSS JOIN attempts a ON a.seq = k.attempt_seq CROSS JOIN runs r ON r.id = a.run_id
  WHERE k.value = ? AND k.name = ? AND r.name = coalesce(?, r.name)
  ORDER BY k.started_at DESC, k.attempt_seq DESC LIMIT 10`;

const NOT_AMONG = "a.id NOT IN (SELECT value FROM json_each(?))";
const IN_RUN = "a.run_id = (SELECT id FROM runs WHERE name = ?)";

const MOST_WAITING = 200;

// Every VEReq asks this.
const AWAITING_WITH_CARD = `
  ${SELECT} WHERE a.awaits = ? AND ${IN_RUN} AND a.card IS ? ORDER BY a.seq DESC LIMIT ${MOST_WAITING}`;

function fromRow(row: Row): Attempt {
  return {
    ...row,
    keys: JSON.parse(row.keys),
    expectations: JSON.parse(row.expectations),
    notProved: JSON.parse(row.notProved),
    payments: JSON.parse(row.payments),
    outbox: row.outbox === null ? null : JSON.parse(row.outbox),
    findings: JSON.parse(row.findings),
    state: JSON.parse(row.state),
    hasNoRun: row.hasNoRun === 1 || undefined,
  };
}

/** Finds attempts. Lists come newest first. */
export class Attempts {
  constructor(private readonly db: Connection) {}

  find(id: string): Attempt | undefined {
    const row = this.db.get<Row>(WITH_ID, id);
    return row && fromRow(row);
  }

  /** Those that `places` name by their `seq`, in that order. */
  at(places: { seq: number }[]): Attempt[] {
    return places.flatMap(({ seq }) => this.db.all<Row>(AT_SEQ, seq)).map(fromRow);
  }

  ofCase(run: string, caseId: string, limit: number): Attempt[] {
    return this.list(`${IN_RUN} AND a.case_id = ? ORDER BY a.started_at DESC, a.seq DESC`, [run, caseId], limit);
  }

  /** A UUID may come back in the other letter case, so the case is ignored. */
  withUuid(name: string, value: string, run?: string): Attempt[] {
    return this.at(this.db.all(WITH_KEY, value, name, run ?? null));
  }

  withKey(name: string, value: string, run?: string): Attempt[] {
    return this.withUuid(name, value, run).filter(({ keys }) => keys[name]?.includes(value));
  }

  /** `card` is as it is stored, so masked unless it is a test card. */
  withCard(run: string, card: string, limit: number): Attempt[] {
    return this.list(`${IN_RUN} AND a.card = ? ORDER BY a.seq DESC`, [run, card], limit);
  }

  /** Those whose first wait is for this, in one run or in all. */
  awaiting(wait: ExpectationName, run?: string): Attempt[] {
    const condition = "a.awaits = ? AND r.name = coalesce(?, r.name) ORDER BY a.seq DESC";
    return this.list(condition, [wait, run ?? null], MOST_WAITING);
  }

  /** Those of a run and a stored card that wait for this. */
  awaitingWithCard(wait: ExpectationName, run: string, card: string | null): Attempt[] {
    return this.db.all<Row>(AWAITING_WITH_CARD, wait, run, card).map(fromRow);
  }

  /** The latest attempt of each case that a run has tried. */
  latestOfRun(run: string): Attempt[] {
    const sql = "SELECT latest_seq AS seq FROM cases JOIN runs ON id = run_id WHERE name = ? ORDER BY seq DESC";
    return this.at(this.db.all(sql, run));
  }

  /** Some of those whose deadline has passed, the most overdue first, but for the ids in `except`. */
  overdue(now: number, except: Iterable<string>): Attempt[] {
    const condition = `a.deadline <= ? AND ${NOT_AMONG} ORDER BY a.deadline`;
    return this.list(condition, [now, JSON.stringify([...except])], MOST_WAITING);
  }

  /** Some of those that have a message to send, but for the ids in `except`. */
  withOutbox(except: Iterable<string>): Attempt[] {
    const sql = `SELECT a.seq FROM attempts a INDEXED BY attempts_with_outbox CROSS JOIN runs r ON r.id = a.run_id
      WHERE a.outbox IS NOT NULL AND r.name IS NOT NULL AND ${NOT_AMONG} LIMIT ${MOST_WAITING}`;
    return this.at(this.db.all(sql, JSON.stringify([...except])));
  }

  private list(conditionAndOrder: string, values: unknown[], limit: number): Attempt[] {
    // With a bare ? as its limit, SQLite plans a statement anew each time that it runs.
    return this.db.all<Row>(`${SELECT} WHERE ${conditionAndOrder} LIMIT +?`, ...values, limit).map(fromRow);
  }
}
