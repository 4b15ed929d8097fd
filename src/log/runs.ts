import { LRUCache } from "lru-cache";
import { shorten } from "../common/finding.js";
import { UserError } from "../common/user-error.js";
import type { Connection } from "./connection.js";
import { DEFAULT_RUN, type Run } from "./model.js";

export const RUN_NAME = /^(?!\.\.?$)[A-Za-z0-9._-]{1,64}$/;
const COLUMNS = "id, name, created_at AS createdAt, updated_at AS updatedAt, pruned_attempts AS prunedAttempts";

export class Runs {
  /** One request asks for its run several times. */
  private readonly idsByName = new LRUCache<string, number>({ max: 1000 });
  private touched: { id: number; at: number } | undefined;

  constructor(
    private readonly db: Connection,
    private readonly maxRuns: number,
  ) {}

  idOf(name: string): number | undefined {
    const cached = this.idsByName.get(name);
    if (cached !== undefined) return cached;
    const id = this.db.get<{ id: number }>("SELECT id FROM runs WHERE name = ?", name)?.id;
    this.idsByName.set(name, id);
    return id;
  }

  /** For after a rollback, which may have taken back a new run or a touch. */
  forgetIds(): void {
    this.touched = undefined;
    this.idsByName.clear();
  }

  find(name: string): Run | undefined {
    return this.db.get<Run>(`SELECT ${COLUMNS} FROM runs WHERE name = ?`, name);
  }

  require(name: string): Run {
    const run = this.find(name);
    if (run) return run;
    const cause = this.refusal(name)?.message ?? "A run is created by its first message.";
    throw new UserError(`There is no run named "${shorten(name, 70)}". ${cause}`, 404);
  }

  /** The most recently active first. */
  list(limit: number, offset: number): Run[] {
    const sql = `SELECT ${COLUMNS} FROM runs WHERE name IS NOT NULL ORDER BY updated_at DESC, id DESC LIMIT ? OFFSET ?`;
    return this.db.all<Run>(sql, limit, offset);
  }

  /** Why a run of this name cannot be used, if it cannot. */
  refusal(name: string): UserError | undefined {
    if (this.idOf(name) !== undefined || name === DEFAULT_RUN) return undefined;
    if (!RUN_NAME.test(name)) return new UserError("A run's name is 1 to 64 of A-Z a-z 0-9 . _ -");
    return this.whyFull();
  }

  /** Why no new run can begin, if none can. */
  whyFull(): UserError | undefined {
    const count = this.db.get<{ count: number }>("SELECT count(name) AS count FROM runs")?.count ?? 0;
    if (count < this.maxRuns) return undefined;
    const cure = "Delete some, raise --max-runs, or have idle ones deleted with --keep-days.";
    return new UserError(`The log has its limit of ${this.maxRuns} runs, so no new one can begin. ${cure}`, 409);
  }

  /** The run's id. It is created on first use, and marked as active. */
  use(name: string): number {
    const id = this.idOf(name) ?? this.create(name);
    this.touch(id);
    return id;
  }

  /** Several requests of one run may come within a millisecond. */
  touch(id: number): void {
    const at = Date.now();
    if (this.touched?.id === id && this.touched.at === at) return;
    this.db.write("UPDATE runs SET updated_at = ? WHERE id = ?", at, id);
    this.touched = { id, at };
  }

  scenariosOf(name: string): string | null | undefined {
    return this.db.get<{ scenarios: string | null }>("SELECT scenarios FROM runs WHERE name = ?", name)?.scenarios;
  }

  setScenarios(name: string, json: string): void {
    this.db.write("UPDATE runs SET scenarios = ? WHERE id = ?", json, this.use(name));
  }

  rangesAt(name: string, serial: string): string | undefined {
    const sql = "SELECT ranges FROM card_ranges WHERE run_id = ? AND serial = ?";
    return this.db.get<{ ranges: string }>(sql, this.idOf(name) ?? null, serial)?.ranges;
  }

  keepRanges(name: string, serial: string, ranges: string): void {
    this.db.write("INSERT OR IGNORE INTO card_ranges VALUES (?, ?, ?)", this.use(name), serial, ranges);
  }

  /** The run is gone at once. `Retention` removes its attempts in batches. */
  remove({ id, name }: Run): void {
    this.idsByName.delete(name);
    this.db.write("UPDATE runs SET name = NULL, scenarios = NULL WHERE id = ?", id);
    this.db.write("DELETE FROM cases WHERE run_id = ?", id);
    this.db.write("DELETE FROM card_ranges WHERE run_id = ?", id);
  }

  /** Puts a run with no attempts in the place of this one. It has the same scenarios and card ranges. */
  renew(run: Run): void {
    const scenarios = this.scenariosOf(run.name) ?? null;
    const sql = "INSERT INTO runs (scenarios, created_at, updated_at) VALUES (?, ?, ?)";
    const id = this.db.write(sql, scenarios, Date.now(), Date.now()).lastInsertRowid;
    this.db.write("UPDATE card_ranges SET run_id = ? WHERE run_id = ?", id, run.id);
    this.remove(run);
    this.db.write("UPDATE runs SET name = ? WHERE id = ?", run.name, id);
  }

  private create(name: string): number {
    const refusal = this.refusal(name);
    if (refusal) throw refusal;
    const sql = "INSERT INTO runs (name, created_at, updated_at) VALUES (?, ?, ?)";
    return Number(this.db.write(sql, name, Date.now(), Date.now()).lastInsertRowid);
  }
}
