export const HIDDEN = "********";

/** A stretch of text, and what is stored in its place. */
export interface Edit {
  start: number;
  end: number;
  text: string;
}

/** Of edits that overlap, the one that starts first gives the text, and nothing that either covers is kept. */
export function applyEdits(text: string, edits: Edit[]): string {
  if (edits.length === 0) return text;
  let result = "";
  let done = 0;
  for (const edit of edits.toSorted((a, b) => a.start - b.start || b.end - a.end)) {
    if (edit.start >= done) result += text.slice(done, edit.start) + edit.text;
    done = Math.max(done, edit.end);
  }
  return result + text.slice(done);
}

/** As `matchAll`, which copies its pattern on each call: that is most of the work on a short text. */
export function matchesIn(text: string, pattern: RegExp): RegExpExecArray[] {
  const matches: RegExpExecArray[] = [];
  pattern.lastIndex = 0;
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) matches.push(match);
  return matches;
}
