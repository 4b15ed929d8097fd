import type { Database } from "better-sqlite3";
import type { Logger } from "pino";
import { UserError } from "../common/user-error.js";
import { Masker } from "../masking/masker.js";
import type { Attempt } from "../verdict/attempt.js";
import { addFindings, addKey, strayAttempt, verdictOf } from "../verdict/attempt.js";
import { AttemptWriter } from "./attempt-writer.js";
import { Attempts } from "./attempts.js";
import { Cases } from "./cases.js";
import { Connection, LogFailure } from "./connection.js";
import { Exchanges } from "./exchanges.js";
import { EVERY_RUN, LOST, Losses } from "./losses.js";
import { maskExchange } from "./mask-exchange.js";
import { maskPayment } from "./mask-payment.js";
import type { Filter, Screenshot } from "./model.js";
import { DEFAULT_RUN, type Exchange } from "./model.js";
import { openDatabase } from "./open.js";
import { Retention, type RetentionPolicy } from "./retention.js";
import { RUN_NAME, Runs } from "./runs.js";
import { Screenshots } from "./screenshots.js";
import type { Page } from "./search.js";
import { countAttempts, searchAttempts } from "./search.js";

const HOUSEKEEPING_EVERY = 250;

const LONGEST_KEY = 128;

/** What a message says of its attempt, by which the attempt can be found. */
export interface Labels {
  card?: string;
  merchantId?: string;
  merchantName?: string;
  keys?: Record<string, string | undefined>;
}

/** Tells which card numbers a run may store unmasked. */
export type TestCardsOf = (run: string) => { isTestCard(card: string): boolean };

/** An id as the log holds it, and so as it must be looked up. */
export const storedKey = (masker: Masker, value: string): string => masker.text(value).slice(0, LONGEST_KEY);

/**
 * The test log: runs, their attempts and their exchanges, in one SQLite file. The connection and the writers are
 * private, so all that is stored of an attempt comes in through `record`, `label` or `recordScreenshot`, which mask it.
 */
export class Log {
  readonly runs: Runs;
  readonly attempts: Attempts;
  readonly cases: Pick<Cases, "tried" | "hasGaps">;
  readonly exchanges: Pick<Exchanges, "of">;
  readonly screenshots: Pick<Screenshots, "of">;
  private readonly db: Connection;
  private readonly writers: { attempts: AttemptWriter; exchanges: Exchanges; screenshots: Screenshots };
  private readonly retention: Retention;
  private readonly locks = new Map<string, Promise<unknown>>();
  private readonly losses: Losses;
  private readonly folderLock: Database;
  private timer: NodeJS.Timeout;

  constructor(
    settings: RetentionPolicy & { dataDir: string; maxRuns: number },
    private readonly logger: Logger,
    private readonly testCardsOf: TestCardsOf,
  ) {
    const { db, lock } = openDatabase(settings.dataDir);
    this.db = new Connection(db);
    this.folderLock = lock;
    this.losses = new Losses(settings.dataDir);
    this.runs = new Runs(this.db, settings.maxRuns);
    this.attempts = new Attempts(this.db);
    const cases = new Cases(this.db, this.attempts);
    const [exchanges, screenshots] = [new Exchanges(this.db), new Screenshots(this.db)];
    this.cases = cases;
    this.exchanges = exchanges;
    this.screenshots = screenshots;
    this.writers = { attempts: new AttemptWriter(this.db, this.runs, cases), exchanges, screenshots };
    this.retention = new Retention(this.db, this.runs, settings);
    this.db.onFailure = (failure) => {
      this.runs.forgetIds();
      logger.error(failure.message);
    };
    this.timer = setTimeout(() => this.keepHouse(), HOUSEKEEPING_EVERY).unref();
  }

  /** Set while the log cannot be written. */
  get failure(): LogFailure | undefined {
    return this.db.failure;
  }

  /** `card` is the attempt's own, which is hidden wherever it stands unless it is a test card. */
  maskerFor(run: string, card?: string | null): Masker {
    const table = this.testCardsOf(run);
    return new Masker((number) => table.isTestCard(number), card ?? "");
  }

  /** Masks the labels and puts them on the attempt. Its first card and merchant id stand. */
  label(attempt: Attempt, { card, merchantId, merchantName, keys = {} }: Labels): void {
    const masker = this.maskerFor(attempt.run, card ?? attempt.card);
    Object.assign(attempt, {
      card: attempt.card ?? (card ? masker.card(card) : null),
      merchantId: attempt.merchantId ?? (merchantId ? masker.identifier(merchantId).slice(0, LONGEST_KEY) : null),
      merchantName: merchantName ? storedKey(masker, merchantName) : attempt.merchantName,
    });
    for (const [name, value] of Object.entries(keys)) addKey(attempt, name, value && storedKey(masker, value));
  }

  /** Masks the attempt and the exchanges, and writes them at once. Resolves when they are committed. */
  async record(attempt: Attempt, ...exchanges: Exchange[]): Promise<void> {
    for (const exchange of exchanges) exchange.number ??= ++attempt.exchangeCount;
    for (const each of attempt.expectations) if (each.status === "met") each.exchange ??= exchanges[0]?.number ?? 0;
    const masker = this.maskerFor(attempt.run, attempt.card);
    const masked = exchanges.map((exchange) => maskExchange(exchange, masker));
    attempt.findings = attempt.findings.map((finding) => masker.finding(finding));
    attempt.payments = attempt.payments.map((entry) => maskPayment(entry, masker));
    attempt.subject &&= masker.text(attempt.subject);
    attempt.skipReason &&= masker.text(attempt.skipReason);
    attempt.updatedAt = Date.now();
    for (const { findings } of masked) addFindings(attempt, findings);
    try {
      if (this.writers.attempts.write(attempt)) this.writers.exchanges.write(attempt, masked);
      for (const [index, exchange] of exchanges.entries()) exchange.seq = masked[index]?.seq;
      if (this.logger.isLevelEnabled("debug")) this.trace(attempt, masked);
      await this.db.committed();
    } catch (cause) {
      if (cause instanceof LogFailure && (exchanges.length > 0 || verdictOf(attempt) === "failed"))
        this.noteLost(attempt.run);
      throw cause;
    }
  }

  recordScreenshot(attempt: Attempt, { caption, png }: Screenshot): Promise<void> {
    return this.writers.screenshots.add(attempt, {
      caption: this.maskerFor(attempt.run, attempt.card).text(caption),
      png,
    });
  }

  /** Resolves when all that was written so far is committed. */
  committed(): Promise<void> {
    return this.db.committed();
  }

  /** Runs `work` on the attempt as it is stored now, one caller at a time, so that no change overwrites another. */
  async withLock<State, Result>(
    attempt: Attempt<State>,
    work: (current: Attempt<State>) => Promise<Result>,
  ): Promise<Result> {
    const earlier = this.locks.get(attempt.id);
    const start = (): Promise<Result> => {
      const stored = attempt.seq === undefined ? undefined : this.attempts.find(attempt.id);
      return work((stored as Attempt<State> | undefined) ?? attempt);
    };
    const held = earlier ? earlier.then(start, start) : start();
    this.locks.set(attempt.id, held);
    try {
      return await held;
    } finally {
      if (this.locks.get(attempt.id) === held) this.locks.delete(attempt.id);
    }
  }

  /** Changes the stored attempt under its lock, and records it with no exchange. */
  change<State>(attempt: Attempt<State>, change: (current: Attempt<State>) => void): Promise<Attempt<State>> {
    return this.withLock(attempt, async (current) => {
      change(current);
      await this.record(current);
      return current;
    });
  }

  search(filter: Filter, limit: number): Page {
    this.assertTrustworthy();
    return searchAttempts(this.db, this.attempts, filter, limit);
  }

  count(filter: Filter, most: number): number {
    return countAttempts(this.db, filter, most);
  }

  requireAttempt(id: string): Attempt {
    this.assertTrustworthy();
    const attempt = this.attempts.find(id);
    if (!attempt) throw new UserError("There is no such attempt. It may have been pruned, or its run deleted.", 404);
    return attempt;
  }

  async deleteRun(name: string): Promise<void> {
    this.runs.remove(this.runs.require(name));
    await this.emptyDeletedRuns();
  }

  /** Removes a run's attempts, and keeps its scenarios and card ranges. */
  async clearRun(name: string): Promise<void> {
    this.runs.renew(this.runs.require(name));
    await this.emptyDeletedRuns();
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
    this.folderLock.close();
  }

  private async emptyDeletedRuns(): Promise<void> {
    do await this.db.committed();
    while (this.retention.emptyDeletedRun());
  }

  private trace({ run, caseId, id }: Attempt, exchanges: Exchange[]): void {
    for (const { from, to, request, response, findings } of exchanges) {
      const facts = { run, case: caseId, attempt: id, findings: findings.length };
      this.logger.debug(facts, `${from} to ${to}: ${request.name}, ${response?.name ?? "no answer"}`);
    }
  }

  private recordLoss(run: string): void {
    const attempt = strayAttempt(this.runs.refusal(run) ? DEFAULT_RUN : run, null);
    this.writers.attempts.write({ ...attempt, findings: [LOST] });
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
