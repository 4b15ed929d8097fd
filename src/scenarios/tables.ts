import type { Log } from "../log/log.js";
import type { Case } from "../log/model.js";
import { BUILT_IN_ACS_CASE, BUILT_IN_ACS_RUN } from "./issuer-cards.js";
import type { Scenario } from "./scenario.js";
import { Table } from "./table.js";
import type { Merchant, UserScenarios } from "./user-scenarios.js";

const MOST_CACHED = 500;

/** Each run's table: the built-in cases, those of the scenario file, and the run's own. */
export class Tables {
  readonly shared: Table;
  readonly merchants: Merchant[] | undefined;
  private readonly byRunId = new Map<number, Table>();

  constructor(
    private readonly log: Log,
    file: UserScenarios,
  ) {
    this.shared = new Table(file.scenarios);
    this.merchants = file.merchants;
  }

  of(run: string): Table {
    const id = this.log.runs.idOf(run);
    if (id === undefined) return this.shared;
    const cached = this.byRunId.get(id);
    if (cached) return cached;
    const own = this.ownScenarios(run);
    const inherited = this.shared.own.filter((scenario) => !own.some((mine) => mine.id === scenario.id));
    const table = own.length > 0 ? new Table([...own, ...inherited]) : this.shared;
    if (this.byRunId.size >= MOST_CACHED) this.byRunId.clear();
    this.byRunId.set(id, table);
    return table;
  }

  casesOf(run: string): Case[] {
    return [...this.of(run).cases(), ...(run === BUILT_IN_ACS_RUN ? [BUILT_IN_ACS_CASE] : [])];
  }

  ownScenarios(run: string): Scenario[] {
    return JSON.parse(this.log.runs.scenariosOf(run) ?? "[]");
  }

  async setOwnScenarios(run: string, scenarios: Scenario[]): Promise<void> {
    this.log.runs.setScenarios(run, JSON.stringify(scenarios));
    try {
      await this.log.db.committed();
    } finally {
      this.byRunId.clear();
    }
  }
}
