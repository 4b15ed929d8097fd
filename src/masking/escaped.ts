import { undoBackslashes, undoEntities } from "../common/escapes.js";
import { replaceTracked } from "../common/replace-tracked.js";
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

/** Undefined where the text has no escape. */
export function unescapeOnce(source: string): Unescaped | undefined {
  if (source.search(ESCAPE) < 0) return undefined;
  const { text, sourceOffset } = replaceTracked(source, ESCAPE, undo);
  if (text.length === source.length) return undefined;
  return {
    text,
    toSource(edit) {
      const [start, end] = [sourceOffset(edit.start), sourceOffset(edit.end)];
      const isInUrl = source.slice(start, end).includes("%");
      return { start, end, text: isInUrl ? encodeURIComponent(edit.text) : edit.text };
    },
  };
}
