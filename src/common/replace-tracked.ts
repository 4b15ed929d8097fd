/** Text after replacements, and the way back to the text that it was made from. */
export interface Replaced {
  text: string;
  sourceOffset(offset: number): number;
}

/** How many of the ascending numbers are at most `limit`. */
export function countUpTo(numbers: number[], limit: number): number {
  let [low, high] = [0, numbers.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((numbers[middle] ?? 0) <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** As `String.replace`, for a global pattern with no capturing group. */
export function replaceTracked(source: string, pattern: RegExp, replacement: (match: string) => string): Replaced {
  // From each of `places` in the new text onwards, the source is that of `shifts` further on.
  const places: number[] = [];
  const shifts: number[] = [];
  let shift = 0;
  const text = source.replace(pattern, (match: string, index: number) => {
    const replaced = replacement(match);
    places.push(index - shift + replaced.length);
    shift += match.length - replaced.length;
    shifts.push(shift);
    return replaced;
  });
  return { text, sourceOffset: (offset) => offset + (shifts[countUpTo(places, offset) - 1] ?? 0) };
}
