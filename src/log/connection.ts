import type { Database, RunResult, Statement } from "better-sqlite3";
import { codeOf, UserError } from "../common/user-error.js";
import { explainFailure } from "./open.js";

/** The log cannot be read or written. Nothing that it did not record may count. */
export class LogFailure extends UserError {
  constructor(cause: unknown) {
    super(`The test log ${explainFailure(cause)}`, 503);
  }
}

interface Batch {
  committed: Promise<void>;
  resolve(): void;
  reject(failure: LogFailure): void;
}

const PROBE_BYTES = 256 * 1024;

/** Text without letter case and accents, for searches. SQLite's own `lower` knows only ASCII. */
const fold = (text: unknown): string | null =>
  typeof text === "string"
    ? text
        .toLowerCase()
        .toUpperCase()
        .normalize("NFKD")
        .replace(/[\u0300-\u036f]/g, "")
    : null;

/**
 * Commits in groups: all writes of one turn of the event loop share a transaction. Later reads see them at once,
 * and each writer waits for the commit before it answers.
 */
export class Connection {
  /** Set from a failed statement until `probe` succeeds. */
  failure: LogFailure | undefined;
  onFailure: (failure: LogFailure) => void = () => {};
  private batch: Batch | undefined;
  private isCorrupt = false;
  private readonly statements = new Map<string, Statement>();

  constructor(private readonly db: Database) {
    db.function("fold", { deterministic: true }, fold);
  }

  get<Row>(sql: string, ...values: unknown[]): Row | undefined {
    return this.guard(() => this.prepare(sql).get(...values) as Row | undefined);
  }

  all<Row>(sql: string, ...values: unknown[]): Row[] {
    return this.guard(() => this.prepare(sql).all(...values) as Row[]);
  }

  write(sql: string, ...values: unknown[]): RunResult {
    if (this.failure) throw this.failure;
    return this.guard(() => {
      this.batch ??= this.begin();
      return this.prepare(sql).run(...values);
    });
  }

  /** Resolves when all that was written so far is committed. */
  committed(): Promise<void> {
    return this.batch?.committed ?? Promise.resolve();
  }

  /** Commits now. A verdict is read only after this, so that it never rests on a write that may yet fail. */
  flush(): void {
    const { batch } = this;
    if (!batch) return;
    this.guard(() => this.prepare("COMMIT").run());
    this.batch = undefined;
    batch.resolve();
  }

  /** Finds out by a real write whether the log works again. Corruption does not heal. */
  probe(): boolean {
    if (this.isCorrupt) return false;
    try {
      this.db.pragma("wal_checkpoint(TRUNCATE)");
      this.db.exec(`INSERT INTO write_probe VALUES (randomblob(${PROBE_BYTES}))`);
      this.db.pragma("wal_checkpoint(TRUNCATE)");
      this.db.exec("DELETE FROM write_probe");
      this.failure = undefined;
      return true;
    } catch {
      return false;
    }
  }

  close(): void {
    this.flushQuietly();
    this.db.close();
  }

  private begin(): Batch {
    this.prepare("BEGIN IMMEDIATE").run();
    const batch = {} as Batch;
    batch.committed = new Promise((resolve, reject) => Object.assign(batch, { resolve, reject }));
    // Housekeeping writes have nobody who waits for them.
    batch.committed.catch(() => {});
    setImmediate(() => this.flushQuietly());
    return batch;
  }

  private flushQuietly(): void {
    try {
      this.flush();
    } catch (cause) {
      if (!(cause instanceof LogFailure)) throw cause;
    }
  }

  /** Without this cache, saving a request takes 170 µs and not 70. */
  private prepare(sql: string): Statement {
    let statement = this.statements.get(sql);
    if (!statement) {
      statement = this.db.prepare(sql);
      this.statements.set(sql, statement);
    }
    return statement;
  }

  private guard<Result>(work: () => Result): Result {
    if (!this.db.open) throw new UserError("The simulator is stopping.", 503);
    try {
      return work();
    } catch (cause) {
      if (!codeOf(cause).startsWith("SQLITE_")) throw cause;
      const failure = new LogFailure(cause);
      this.isCorrupt ||= /CORRUPT|NOTADB/.test(codeOf(cause));
      if (this.db.inTransaction) this.db.exec("ROLLBACK");
      this.batch?.reject(failure);
      this.batch = undefined;
      this.failure = failure;
      this.onFailure(failure);
      throw failure;
    }
  }
}
