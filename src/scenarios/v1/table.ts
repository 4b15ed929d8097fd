import type { Case } from "../../verdict/case.js";
import { type CardRange, isInRange, widthOf } from "../card-range.js";
import { LATER_CASES, MPI_CASES } from "./built-in.js";
import { ACS_CASES } from "./issuer/acs-cases.js";
import { isIssuerCard } from "./issuer/issuer-cards.js";
import { UNLISTED_CASE, UNMATCHED_CASE } from "./mpi-cases.js";
import type { Scenario } from "./scenario.js";
import { unplayedIn } from "./unplayed.js";

/** The test plan's CRRes opens with these. They miss some of its own cards, so more follow. */
const OPENING_RANGES: CardRange[] = [
  { begin: "4005559876540", end: "4005559876541" },
  { begin: "4012001036275556", end: "4012001038488885" },
  { begin: "4012010000000000009", end: "4012010000000000010" },
];

/** Cards that developers try first. They are in no table, but an MPI with a cache must still ask about them. */
const POPULAR_CARDS = ["4111111111111111", "4242424242424242"];

const widthOfScenario = ({ range }: Scenario): bigint => (range ? widthOf(range) : 0n);

/** From card to scenario, for one run. */
export class Table {
  readonly scenarios: Scenario[];
  private readonly byCard = new Map<string, Scenario>();
  private readonly withRanges: Scenario[];

  /** Of two scenarios in `own` with one card, or with ranges of one width that overlap, the first wins. */
  constructor(readonly own: Scenario[]) {
    const later = this.unshadowed(LATER_CASES);
    this.scenarios = [...MPI_CASES, ...later, ...own];
    this.withRanges = own.filter(({ range }) => range).sort((a, b) => Number(widthOfScenario(a) - widthOfScenario(b)));
    // A user's range may have held a later case's card first, and then keeps it.
    const unclaimed = later.filter(({ card }) => !this.rangeFor(card ?? ""));
    for (const scenario of [...own, ...MPI_CASES, ...unclaimed]) {
      const { card, flow } = scenario;
      if (card && !flow && !this.byCard.has(card)) this.byCard.set(card, scenario);
    }
  }

  private unshadowed<Each extends Case>(cases: Each[]): Each[] {
    return cases.filter(({ id }) => !this.own.some((mine) => mine.id.toUpperCase() === id));
  }

  /** A single card wins over a range, and a narrower range over a wider one. */
  scenarioFor(card: string): Scenario {
    return this.byCard.get(card) ?? this.rangeFor(card) ?? UNLISTED_CASE;
  }

  private rangeFor(card: string): Scenario | undefined {
    return this.withRanges.find(({ range }) => range && isInRange(range, card));
  }

  /** Whether the number may be stored unmasked. */
  isTestCard(card: string): boolean {
    return this.scenarioFor(card) !== UNLISTED_CASE || isIssuerCard(card);
  }

  /** A test card from which this one differs by one digit: changed, added or dropped. */
  nearMiss(card: string): Scenario | undefined {
    const isOneOff = (listed: string): boolean => {
      if (Math.abs(listed.length - card.length) > 1) return false;
      let at = 0;
      while (at < card.length && card[at] === listed[at]) at++;
      return (
        card.slice(at + Number(card.length >= listed.length)) ===
        listed.slice(at + Number(listed.length >= card.length))
      );
    };
    const listed = [...this.byCard.keys()].find(isOneOff);
    return listed === undefined ? undefined : this.byCard.get(listed);
  }

  /** What the user's scenarios say that can never be played, a sentence each. */
  warnings(): string[] {
    return this.own.flatMap((scenario) => unplayedIn(scenario, this.own));
  }

  cases(): Case[] {
    return [...this.scenarios, ...this.unshadowed(ACS_CASES), UNLISTED_CASE, UNMATCHED_CASE];
  }

  /** Ranges that cover every card of the table, and the popular ones. */
  ranges(): CardRange[] {
    const wide = [...OPENING_RANGES, ...this.withRanges.flatMap(({ range }) => range ?? [])];
    const uncovered = [...this.byCard.keys(), ...POPULAR_CARDS].filter(
      (card) => !wide.some((range) => isInRange(range, card)),
    );
    const all = [...wide, ...uncovered.sort().map((card) => ({ begin: card, end: card }))];
    return [...new Map(all.map((range) => [`${range.begin}-${range.end}`, range])).values()];
  }
}
