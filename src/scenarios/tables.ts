import { LRUCache } from "lru-cache";
import type { Log } from "../log/log.js";
import { DEFAULT_SCHEME_RULES, type SchemeRules } from "../schemes/rule-settings.js";
import type { Case } from "../verdict/case.js";
import type { AcquirerSettings } from "./acquirer.js";
import { mergeAcquirerSettings } from "./acquirer.js";
import { BUILT_IN_ACS_CASE, BUILT_IN_ACS_RUN, isBuiltInEmvCard } from "./built-in-acs.js";
import type { OwnScenario, RunScenarios, UserScenarios } from "./user-scenarios.js";
import { Table } from "./v1/table.js";
import type { Merchant } from "./v1/user-scenarios.js";
import { EMV_ACS_CASES } from "./v2/issuer/acs-cases.js";
import { isEmvScenario } from "./v2/scenario.js";
import { EmvTable } from "./v2/table.js";

/** One run's cases, in both protocols. */
export class RunTable {
  readonly v1: Table;
  readonly v2: EmvTable;

  constructor(
    readonly own: OwnScenario[],
    readonly schemeRules: SchemeRules = DEFAULT_SCHEME_RULES,
  ) {
    const inV1 = own.flatMap((each) => (isEmvScenario(each) ? [] : [each]));
    this.v1 = new Table(inV1);
    this.v2 = new EmvTable(
      own.filter(isEmvScenario),
      inV1.map(({ id }) => id),
    );
  }

  /** Whether the number may be stored unmasked. */
  isTestCard(card: string): boolean {
    return this.v1.isTestCard(card) || this.v2.isTestCard(card) || isBuiltInEmvCard(card);
  }

  cases(): Case[] {
    const inV1 = this.v1.cases();
    const ofEmvAcs = EMV_ACS_CASES.filter(({ id }) => !this.own.some((mine) => mine.id.toUpperCase() === id));
    const last = inV1.filter(({ plan }) => plan === "emv-fallback" || plan === null);
    return [...inV1.filter((each) => !last.includes(each)), ...this.v2.scenarios, ...ofEmvAcs, ...last];
  }
}

/** Each run's table: the built-in cases, those of the scenario file, and the run's own. */
export class Tables {
  readonly shared: RunTable;
  readonly merchants: Merchant[] | undefined;
  private readonly acquirer: AcquirerSettings;
  /** A table takes 100 µs to build, and a VEReq of 280 µs looks its table up several times. */
  private readonly byRunId = new LRUCache<number, RunTable>({ max: 500 });
  private readonly acquirerByRunId = new LRUCache<number, AcquirerSettings>({ max: 500 });

  constructor(
    private readonly log: Log,
    file: UserScenarios,
    schemeRules: SchemeRules | undefined = file.schemeRules,
  ) {
    this.shared = new RunTable(file.scenarios, schemeRules);
    this.merchants = file.merchants;
    this.acquirer = file.acquirer ?? {};
  }

  of(run: string): RunTable {
    const id = this.log.runs.idOf(run);
    if (id === undefined) return this.shared;
    const cached = this.byRunId.get(id);
    if (cached) return cached;
    const own = this.ownScenarios(run);
    const { schemeRules = this.shared.schemeRules } = this.stored(run);
    const inherited = this.shared.own.filter((scenario) => !own.some((mine) => mine.id === scenario.id));
    const differs = own.length > 0 || schemeRules !== this.shared.schemeRules;
    const table = differs ? new RunTable([...own, ...inherited], schemeRules) : this.shared;

    this.byRunId.set(id, table);
    return table;
  }

  casesOf(run: string): Case[] {
    return [...this.of(run).cases(), ...(run === BUILT_IN_ACS_RUN ? [BUILT_IN_ACS_CASE] : [])];
  }

  /** How the gateway reads this run's calls, and what it answers. */
  acquirerOf(run: string): AcquirerSettings {
    const id = this.log.runs.idOf(run);
    if (id === undefined) return this.acquirer;
    const settings = this.acquirerByRunId.get(id) ?? mergeAcquirerSettings(this.acquirer, this.stored(run).acquirer);
    this.acquirerByRunId.set(id, settings);
    return settings;
  }

  /** Earlier releases stored the list of scenarios alone. */
  private stored(run: string): RunScenarios {
    const stored = JSON.parse(this.log.runs.scenariosOf(run) ?? "[]");
    return Array.isArray(stored) ? { scenarios: stored } : stored;
  }

  ownScenarios(run: string): OwnScenario[] {
    // A log of schema 1 holds scenarios with no plan.
    return this.stored(run).scenarios.map((each) => ({
      ...each,
      plan: each.plan ?? "mpi",
    }));
  }

  async setOwnScenarios(run: string, own: RunScenarios): Promise<void> {
    this.log.runs.setScenarios(run, JSON.stringify(own));
    try {
      await this.log.committed();
    } finally {
      this.byRunId.clear();
      this.acquirerByRunId.clear();
    }
  }
}
