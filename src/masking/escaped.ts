import { undoBackslashes, undoEntities } from "../common/escapes.js";
import type { Edit } from "./edits.js";

/** Text with one layer of escapes undone, and the way back. */
export interface Unescaped {
  text: string;
  toSource(edit: Edit): Edit;
}

// Zero bytes count too: without them, UTF-16 reads as ASCII.
const ESCAPE = /%(?:u00)?[\da-f]{2}|&#?\w{2,11};|&#\d;|\\(?:u[\da-f]{4}|x[\da-f]{2}|[nrt"'/\\])|\0+/gi;

function undo(escaped: string): string {
  if (escaped[0] === "%") return String.fromCharCode(Number.parseInt(escaped.slice(-2), 16));
  if (escaped[0] === "&") return undoEntities(escaped);
  return escaped[0] === "\\" ? undoBackslashes(escaped) : "";
}

/** How many of the ascending numbers are at most `limit`. */
function countUpTo(numbers: number[], limit: number): number {
  let [low, high] = [0, numbers.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((numbers[middle] ?? 0) <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Undefined where the text has no escape. */
export function unescapeOnce(source: string): Unescaped | undefined {
  // From each of `places` in the new text onwards, the source is that of `shifts` further on.
  const places: number[] = [];
  const shifts: number[] = [];
  let shift = 0;
  const text = source.replace(ESCAPE, (escaped: string, index: number) => {
    const plain = undo(escaped);
    places.push(index - shift + plain.length);
    shift += escaped.length - plain.length;
    shifts.push(shift);
    return plain;
  });
  if (shift === 0) return undefined;
  const inSource = (offset: number): number => offset + (shifts[countUpTo(places, offset) - 1] ?? 0);
  return {
    text,
    toSource(edit) {
      const [start, end] = [inSource(edit.start), inSource(edit.end)];
      const isInUrl = source.slice(start, end).includes("%");
      return { start, end, text: isInUrl ? encodeURIComponent(edit.text) : edit.text };
    },
  };
}
