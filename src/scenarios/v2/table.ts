import { isOfOriginalPlan } from "../../verdict/case.js";
import { type CardRange, isInRange, widthOf } from "../card-range.js";
import { FALLBACK_CASES } from "../fallback.js";
import { EMV_CASES } from "./cases.js";
import { publishedCardsOf } from "./published-cards.js";
import type { EmvScenario } from "./scenario.js";

/** A card that is in no table is logged with those of 1.0.2, and gets a frictionless Y. */
export const UNLISTED: EmvScenario = {
  protocol: "v2",
  id: "UNLISTED",
  title: "A card that is in no table",
  group: "Other",
  plan: null,
  side: "none",
  required: false,
  hasOutcome: true,
};

/** The EMV half of each. The table of 1.0.2 lists them as cases. */
const FALLBACKS: EmvScenario[] = FALLBACK_CASES.map(({ id, title, group, plan, side, card, afterEmv }) => ({
  ...UNLISTED,
  ...{ id, title, group, plan, side, card },
  pres: { listed: afterEmv === "required" },
  ares: { status: "U", reason: "13" },
  fallsBack: true,
}));

export const BUILT_IN: EmvScenario[] = [...EMV_CASES, ...FALLBACKS, UNLISTED];

export interface Listing {
  range: CardRange;
  scenario: EmvScenario;
}

/** From card to EMV scenario, for one run. */
export class EmvTable {
  /** The cases that this table lists. */
  readonly scenarios: EmvScenario[];
  private readonly byCard = new Map<string, EmvScenario>();
  private readonly withRanges: Listing[];

  /** A user's scenario may have had the id of a built-in case first, and then keeps it. */
  constructor(own: EmvScenario[], takenIds: string[]) {
    const taken = new Set([...takenIds, ...own.map(({ id }) => id)].map((id) => id.toUpperCase()));
    const builtIn = BUILT_IN.filter(({ id }) => !taken.has(id));
    this.scenarios = [...builtIn.filter((each) => EMV_CASES.includes(each)), ...own];
    this.withRanges = own
      .flatMap((scenario) => (scenario.range ? [{ range: scenario.range, scenario }] : []))
      .sort((a, b) => Number(widthOf(a.range) - widthOf(b.range)));
    for (const scenario of [...own, ...builtIn]) {
      // A user's range may be older than the case's plan, and then keeps its cards.
      if (!isOfOriginalPlan(scenario) && this.withRanges.some(({ range }) => isInRange(range, scenario.card ?? "")))
        continue;
      const cards = [...(scenario.card ? [scenario.card] : []), ...(publishedCardsOf(scenario.id) ?? [])];
      for (const card of cards) if (!this.byCard.has(card)) this.byCard.set(card, scenario);
    }
  }

  /** A single card wins over a range, and a narrower range over a wider one. */
  scenarioFor(card: string): EmvScenario {
    return this.byCard.get(card) ?? this.withRanges.find(({ range }) => isInRange(range, card))?.scenario ?? UNLISTED;
  }

  /** Whether the number may be stored unmasked. */
  isTestCard(card: string): boolean {
    return this.scenarioFor(card) !== UNLISTED;
  }

  /** Every card and range with its scenario, in the order in which they win. */
  listings(): Listing[] {
    const cards = [...this.byCard].map(([card, scenario]) => ({ range: { begin: card, end: card }, scenario }));
    return [...cards, ...this.withRanges];
  }
}
