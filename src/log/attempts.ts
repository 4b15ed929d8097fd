import { randomUUID } from "node:crypto";
import type { Connection } from "./connection.js";
import { type Attempt, UNMATCHED, verdictOf } from "./model.js";
import type { Runs } from "./runs.js";

export const ATTEMPT_ID_LENGTH = 24;
export const HAS_MESSAGE_ID = "(a.message_id = ? OR a.later_message_id = ?)";

type Row = Omit<Attempt, "findings" | "state" | "outcomeChecked"> & {
  findings: string;
  state: string;
  outcomeChecked: number;
};

const SELECT = `
  SELECT a.id, a.seq, r.name AS run, a.case_id AS caseId, a.started_at AS startedAt, a.updated_at AS updatedAt, a.card,
    a.merchant_id AS merchantId, a.merchant_name AS merchantName, a.xid, a.message_id AS messageId,
    a.later_message_id AS laterMessageId, a.awaits, a.deadline,
    a.skip_reason AS skipReason, a.outcome_checked AS outcomeChecked, a.findings, a.exchange_count AS exchangeCount, a.state
  FROM attempts a CROSS JOIN runs r ON r.id = a.run_id AND r.name IS NOT NULL`;

const INSERT = `
  INSERT INTO attempts (merchant_name, xid, later_message_id, updated_at, verdict, awaits, deadline, skip_reason,
    outcome_checked, exchange_count, findings, state, id, run_id, case_id, started_at, card, message_id, merchant_id)
  VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`;

const UPDATE = `
  UPDATE attempts SET merchant_name = ?, xid = ?, later_message_id = ?, updated_at = ?, verdict = ?, awaits = ?,
    deadline = ?, skip_reason = ?, outcome_checked = ?, exchange_count = ?, findings = ?, state = ?
  WHERE id = ?`;

const COUNT = `
  INSERT INTO cases VALUES (?, ?, 1, ?)
  ON CONFLICT DO UPDATE SET attempts = attempts + 1, latest_seq = excluded.latest_seq`;

// Stray messages are no retries of each other: a harmless one must not hide an earlier failure.
const COUNT_HARMLESS_STRAY = `${COUNT.replace("excluded.latest_seq", "")}
  CASE (SELECT verdict FROM attempts WHERE seq = latest_seq) WHEN 'failed' THEN latest_seq ELSE excluded.latest_seq END`;

/** An attempt that is not yet saved. Its id starts with the time, which keeps the index compact. */
export function newAttempt<State>(run: string, caseId: string, state: State): Attempt<State> {
  const now = Date.now();
  const random = randomUUID();
  return {
    id: `${now.toString(36)}x${random.slice(0, 8)}${random.slice(-12)}`.slice(0, ATTEMPT_ID_LENGTH),
    seq: undefined,
    run,
    caseId,
    startedAt: now,
    updatedAt: now,
    card: null,
    merchantId: null,
    merchantName: null,
    xid: null,
    messageId: null,
    laterMessageId: null,
    awaits: null,
    deadline: null,
    skipReason: null,
    outcomeChecked: false,
    findings: [],
    exchangeCount: 0,
    state,
  };
}

function fromRow(row: Row): Attempt {
  return {
    ...row,
    outcomeChecked: row.outcomeChecked === 1,
    findings: JSON.parse(row.findings),
    state: JSON.parse(row.state),
  };
}

/** Lists come newest first. */
export class Attempts {
  /** Most MPIs never try the dead URL. Their requests are then spared a query. */
  private hasSeenFallback: boolean | undefined;

  constructor(
    private readonly db: Connection,
    private readonly runs: Runs,
  ) {}

  /** `condition` is SQL over the attempt `a` and its run `r`. */
  where(condition: string, values: unknown[], limit: number): Attempt[] {
    // With a bare ? as its limit, SQLite plans a statement anew each time that it runs.
    return this.db.all<Row>(`${SELECT} WHERE ${condition} ORDER BY a.seq DESC LIMIT +?`, ...values, limit).map(fromRow);
  }

  find(id: string): Attempt | undefined {
    const row = this.db.get<Row>(`${SELECT} WHERE a.id = ?`, id);
    return row && fromRow(row);
  }

  withXid(xid: string, run?: string): Attempt[] {
    return this.where("a.xid = ? AND r.name = coalesce(?, r.name)", [xid, run ?? null], 10);
  }

  withMessageId(messageId: string, run?: string): Attempt[] {
    return this.where(`${HAS_MESSAGE_ID} AND r.name = coalesce(?, r.name)`, [messageId, messageId, run ?? null], 10);
  }

  ofCase(run: string, caseId: string, limit: number): Attempt[] {
    return this.where("a.run_id = ? AND a.case_id = ?", [this.runs.idOf(run) ?? null, caseId], limit);
  }

  latestWithCard(run: string, caseId: string, card: string): Attempt | undefined {
    return this.where(
      "a.run_id = ? AND a.case_id = ? AND a.card = ?",
      [this.runs.idOf(run) ?? null, caseId, card],
      1,
    )[0];
  }

  awaitingFallback(run: string, card: string | null): Attempt | undefined {
    this.hasSeenFallback ??=
      this.db.get("SELECT 1 FROM attempts INDEXED BY attempts_awaiting_fallback WHERE awaits = 'fallback'") !==
      undefined;
    if (!this.hasSeenFallback) return undefined;
    const sql = `SELECT id FROM attempts INDEXED BY attempts_awaiting_fallback
      WHERE awaits = 'fallback' AND run_id = ? AND card IS ? ORDER BY seq DESC LIMIT 1`;
    const row = this.db.get<{ id: string }>(sql, this.runs.idOf(run) ?? null, card);
    return row && this.find(row.id);
  }

  awaitingAcs(run?: string): Attempt[] {
    const open = "SELECT seq FROM attempts INDEXED BY attempts_awaiting_acs WHERE awaits IN ('pares', 'patransreq')";
    return this.where(`a.seq IN (${open}) AND r.name = coalesce(?, r.name)`, [run ?? null], 200);
  }

  overdue(now: number): Attempt[] {
    return this.where("a.seq IN (SELECT seq FROM attempts WHERE deadline <= ?)", [now], 100);
  }

  /** The attempt that gives each tried case its verdict, and how many attempts the case has had. */
  latestOfCases(runId: number): Map<string, { latest: Attempt; count: number }> {
    const counts = this.db.all<{ id: string; count: number }>(
      "SELECT case_id AS id, attempts AS count FROM cases WHERE run_id = ?",
      runId,
    );
    const countOf = new Map(counts.map(({ id, count }) => [id, count]));
    const latests = this.where("a.seq IN (SELECT latest_seq FROM cases WHERE run_id = ?)", [runId], -1);
    return new Map(latests.map((latest) => [latest.caseId, { latest, count: countOf.get(latest.caseId) ?? 1 }]));
  }

  /** False where the attempt was deleted or pruned in the meantime. */
  write(attempt: Attempt): boolean {
    const verdict = verdictOf(attempt);
    if (attempt.awaits === "fallback") this.hasSeenFallback = true;
    const values = [
      attempt.merchantName,
      attempt.xid,
      attempt.laterMessageId,
      attempt.updatedAt,
      verdict,
      attempt.awaits,
      attempt.deadline,
      attempt.skipReason,
      Number(attempt.outcomeChecked),
      attempt.exchangeCount,
      JSON.stringify(attempt.findings),
      JSON.stringify(attempt.state),
      attempt.id,
    ];
    if (attempt.seq !== undefined) {
      if (this.runs.idOf(attempt.run) === undefined) return false;
      this.runs.use(attempt.run);
      return this.db.write(UPDATE, values).changes > 0;
    }
    const { caseId, startedAt, card, messageId, merchantId } = attempt;
    const runId = this.runs.use(attempt.run);
    attempt.seq = Number(
      this.db.write(INSERT, values, runId, caseId, startedAt, card, messageId, merchantId).lastInsertRowid,
    );
    this.db.write(
      caseId === UNMATCHED && verdict !== "failed" ? COUNT_HARMLESS_STRAY : COUNT,
      runId,
      caseId,
      attempt.seq,
    );
    return true;
  }
}
