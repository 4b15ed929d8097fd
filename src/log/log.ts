import type { Database } from "better-sqlite3";
import type { Logger } from "pino";
import { type Finding, isError } from "../common/finding.js";
import { LIMITS } from "../common/limits.js";
import { UserError } from "../common/user-error.js";
import { AttemptWriter } from "./attempt-writer.js";
import { Attempts, newAttempt } from "./attempts.js";
import { Cases } from "./cases.js";
import { Connection, LogFailure } from "./connection.js";
import { Exchanges } from "./exchanges.js";
import { EVERY_RUN, LOST, Losses } from "./losses.js";
import { type Attempt, DEFAULT_RUN, type Exchange, UNMATCHED, verdictOf } from "./model.js";
import { openDatabase } from "./open.js";
import { Retention, type RetentionPolicy } from "./retention.js";
import { RUN_NAME, Runs } from "./runs.js";
import { Screenshots } from "./screenshots.js";

const HOUSEKEEPING_EVERY = 250;

export function addFindings(attempt: Attempt, findings: Finding[]): void {
  for (const finding of findings) {
    const { rule, field, actual, message } = finding;
    const isKnown = attempt.findings.some(
      (known) => known.rule === rule && known.field === field && known.actual === actual && known.message === message,
    );
    // The limit never hides the first error.
    const fits =
      attempt.findings.length < LIMITS.findingsPerAttempt || (isError(finding) && !attempt.findings.some(isError));
    if (!isKnown && fits) attempt.findings.push(finding);
  }
}

/** The test log: runs, their attempts and their exchanges, in one SQLite file. */
export class Log {
  readonly db: Connection;
  readonly runs: Runs;
  readonly attempts: Attempts;
  readonly cases: Cases;
  readonly exchanges: Exchanges;
  readonly screenshots: Screenshots;
  private readonly writer: AttemptWriter;
  private readonly retention: Retention;
  private readonly queues = new Map<string, Promise<unknown>>();
  private readonly losses: Losses;
  private readonly lock: Database;
  private timer: NodeJS.Timeout;

  constructor(
    settings: RetentionPolicy & { dataDir: string; maxRuns: number },
    private readonly logger: Logger,
  ) {
    const { db, lock } = openDatabase(settings.dataDir);
    this.db = new Connection(db);
    this.lock = lock;
    this.losses = new Losses(settings.dataDir);
    this.runs = new Runs(this.db, settings.maxRuns);
    this.attempts = new Attempts(this.db);
    this.cases = new Cases(this.db, this.attempts);
    this.writer = new AttemptWriter(this.db, this.runs, this.cases);
    this.exchanges = new Exchanges(this.db);
    this.screenshots = new Screenshots(this.db);
    this.retention = new Retention(this.db, this.runs, settings);
    this.db.onFailure = (failure) => logger.error(failure.message);
    this.timer = setTimeout(() => this.keepHouse(), HOUSEKEEPING_EVERY).unref();
  }

  /** Writes the attempt and the exchanges at once, and resolves when they are committed. */
  async save(attempt: Attempt, ...exchanges: Exchange[]): Promise<void> {
    attempt.updatedAt = Date.now();
    for (const exchange of exchanges) {
      addFindings(attempt, exchange.findings);
      if (exchange.seq === undefined) attempt.exchangeCount++;
    }
    try {
      if (this.writer.write(attempt)) this.exchanges.write(attempt, exchanges);
      await this.db.committed();
    } catch (cause) {
      if (cause instanceof LogFailure && (exchanges.length > 0 || verdictOf(attempt) === "failed"))
        this.noteLost(attempt.run);
      throw cause;
    }
  }

  /** Runs `work` on the attempt as it is stored now, one caller at a time, so that no change overwrites another. */
  async withLock<State, Result>(
    attempt: Attempt<State>,
    work: (current: Attempt<State>) => Promise<Result>,
  ): Promise<Result> {
    const earlier = this.queues.get(attempt.id);
    const start = (): Promise<Result> =>
      work((this.attempts.find(attempt.id) as Attempt<State> | undefined) ?? attempt);
    const turn = earlier ? earlier.then(start, start) : start();
    this.queues.set(attempt.id, turn);
    try {
      return await turn;
    } finally {
      if (this.queues.get(attempt.id) === turn) this.queues.delete(attempt.id);
    }
  }

  requireAttempt(id: string): Attempt {
    this.assertTrustworthy();
    const attempt = this.attempts.find(id);
    if (!attempt) throw new UserError("There is no such attempt. It may have been pruned, or its run deleted.", 404);
    return attempt;
  }

  async deleteRun(name: string): Promise<void> {
    this.runs.remove(this.runs.require(name));
    do await this.db.committed();
    while (this.retention.emptyDeletedRun());
  }

  /** The run gets a failure once the log works, so that an earlier pass cannot stand in for what was lost. */
  noteLost(run: string): void {
    this.losses.note(RUN_NAME.test(run) ? run : DEFAULT_RUN);
  }

  /** Throws unless all that happened is committed. Call it before reading a verdict. */
  assertTrustworthy(): void {
    if (this.db.failure) throw this.db.failure;
    const lost = new Set(this.losses.runs);
    if (lost.delete(EVERY_RUN)) for (const { name } of this.runs.list(-1, 0)) lost.add(name);
    for (const run of lost) this.recordLoss(run);
    this.db.flush();
    if (this.losses.runs.size > 0) this.losses.clear();
  }

  /** A place in the log: every attempt that is saved from now on has a higher `seq`. */
  mark(): number {
    this.assertTrustworthy();
    return this.db.get<{ seq: number }>("SELECT seq FROM sqlite_sequence WHERE name = 'attempts'")?.seq ?? 0;
  }

  close(): void {
    clearTimeout(this.timer);
    this.db.close();
    this.lock.close();
  }

  private recordLoss(run: string): void {
    const attempt = newAttempt(this.runs.refusal(run) ? DEFAULT_RUN : run, UNMATCHED, null);
    this.writer.write({ ...attempt, findings: [LOST] });
  }

  private keepHouse(): void {
    let hasMore = false;
    try {
      if (this.db.failure && this.db.probe()) this.logger.warn("The test log works again.");
      if (this.db.failure || this.losses.runs.size > 0) this.assertTrustworthy();
      hasMore = this.retention.step(Date.now());
    } catch (cause) {
      if (!(cause instanceof UserError)) this.logger.error({ err: cause }, "housekeeping failed");
    }
    this.timer = setTimeout(() => this.keepHouse(), hasMore ? 1 : HOUSEKEEPING_EVERY).unref();
  }
}
