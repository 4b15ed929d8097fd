import type { Version } from "../../protocol/v2/versions.js";
import { atNewOrigin, methodUrlFor } from "../../purchase/v2/urls.js";
import { type CardRange, isInRange } from "../../scenarios/card-range.js";
import type { RunTable } from "../../scenarios/tables.js";

/** A range as a PRes gives it, in any version. */
export interface Range extends CardRange {
  highestVersion?: Version;
  methodUrl?: string;
}

/** A range, or a hole in the wider ones. */
type Listing = Range & { isHole?: boolean };

const LONGEST_CARD = 19;

const withPrefixes = (first: string, last: string, digits: number): Range => ({
  begin: first.padEnd(digits, "0"),
  end: last.padEnd(digits, "9"),
});

/** A 3DS Server sends no AReq for a card in no range, and any card may be tried here. */
const WIDE: Range[] = [
  withPrefixes("2", "2", 16),
  withPrefixes("30", "30", 14),
  withPrefixes("31", "33", 16),
  withPrefixes("34", "34", 15),
  withPrefixes("35", "35", 16),
  withPrefixes("36", "36", 14),
  withPrefixes("37", "37", 15),
  withPrefixes("38", "39", 14),
  withPrefixes("4", "6", 16),
];

/** Nearly all the cards of 1.0.2 are here, and one hole is shorter than a hundred. */
const V1_BLOCK = withPrefixes("4012001", "4012001", 16);

/** Some 3DS Servers compare ranges of different lengths as prefixes, so they must not overlap that way either. */
const spanOf = ({ begin, end }: CardRange): [bigint, bigint] => [
  BigInt(begin.padEnd(LONGEST_CARD, "0")),
  BigInt(end.padEnd(LONGEST_CARD, "9")),
];

/** What is left of a range beside the spans, which are in order. */
function around(range: Range, spans: [bigint, bigint][]): Range[] {
  const digits = range.begin.length;
  const unit = 10n ** BigInt(LONGEST_CARD - digits);
  const write = (card: bigint): string => String(card).padStart(digits, "0");
  const pieces: Range[] = [];
  let [next, last] = [BigInt(range.begin), BigInt(range.end)];
  for (const [from, to] of spans) {
    if (from / unit > last) break;
    if (to / unit < next) continue;
    if (from / unit > next) pieces.push({ ...range, begin: write(next), end: write(from / unit - 1n) });
    next = to / unit + 1n;
  }
  return next <= last ? [...pieces, { ...range, begin: write(next) }] : pieces;
}

/** Where listings overlap, the earlier one wins. */
function withoutOverlaps(listings: Listing[]): Range[] {
  const taken: [bigint, bigint][] = [];
  return listings.flatMap(({ isHole, ...range }) => {
    const pieces = isHole ? [] : around(range, taken);
    const span = spanOf(range);
    taken.splice(taken.findLastIndex(([from]) => from < span[0]) + 1, 0, span);
    return pieces;
  });
}

/** A run's ranges, in order. The cards of 1.0.2 are left out, so that a merchant can pick its protocol by the ranges. */
export function rangesOf(table: RunTable, baseUrl: string, run: string): Range[] {
  const listed = table.v2.listings().map(({ range, scenario: { id, pres, browser } }): Listing => {
    const methodUrl = pres?.method
      ? methodUrlFor(browser?.newOrigin ? atNewOrigin(baseUrl, run) : baseUrl, run, id)
      : undefined;
    return { ...range, highestVersion: pres?.highestVersion, methodUrl, isHole: pres?.listed === false };
  });
  const holes = table.v1.scenarios
    .flatMap(({ card, range }) => (card ? { begin: card, end: card } : (range ?? [])))
    .concat(V1_BLOCK)
    .map((range): Listing => ({ ...range, isHole: true }));
  const isPlain = (listing: Listing): boolean => !(listing.isHole || listing.methodUrl || listing.highestVersion);
  const others = [...listed.filter((listing) => !isPlain(listing)), ...holes];
  const needsNoRange = (listing: Listing): boolean =>
    isPlain(listing) &&
    WIDE.some((wide) => isInRange(wide, listing.begin) && isInRange(wide, listing.end)) &&
    !others.some((other) => other.begin <= listing.end && listing.begin <= other.end);
  const ranges = withoutOverlaps([...listed.filter((listing) => !needsNoRange(listing)), ...holes, ...WIDE]);
  return ranges.sort((a, b) => (a.begin < b.begin ? -1 : 1));
}
