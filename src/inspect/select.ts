import type { Paste, Span } from "./paste.js";

const MOST_MESSAGES = 1000;

/** Spans within an encoded value are estimates, so touching at an edge does not count. */
function overlap(one: Span, other: Span): boolean {
  const shared = Math.min(one.end, other.end) - Math.max(one.start, other.start);
  return shared > Math.min(one.end - one.start, other.end - other.start) / 2;
}

/**
 * One reading for each place in the input. A message is often found in several ways, some of which cut it wrongly: the
 * first reading of a place stands, unless `isBetter` prefers a later one.
 */
export async function selectMessages<Found extends Span>(
  paste: Paste,
  readings: AsyncIterable<Found>,
  isBetter: (later: Found, earlier: Found) => boolean,
): Promise<Found[]> {
  let selected: Found[] = [];
  for await (const found of readings) {
    const rivals = selected.filter((earlier) => overlap(earlier, found));
    if (rivals.length === 0 && selected.length === MOST_MESSAGES) {
      paste.noteStopped();
      break;
    }
    if (rivals.every((earlier) => isBetter(found, earlier)))
      selected = [...selected.filter((each) => !rivals.includes(each)), found];
  }
  return selected.sort((one, other) => one.start - other.start);
}
