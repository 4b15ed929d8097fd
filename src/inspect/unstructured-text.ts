// The parts of pasted text that has no structure that we know, such as a log.
import { undoBackslashes, undoEntities, undoPercents } from "../common/escapes.js";
import { type Replaced, replaceTracked } from "../common/replace-tracked.js";
import type { Part } from "./candidates.js";

const ESCAPINGS = [
  {
    pattern: /\\(?:u[\da-fA-F]{4}|x[\da-fA-F]{2}|[nrt"'/\\])/g,
    undo: undoBackslashes,
    where: "text with backslash escapes",
  },
  { pattern: /(?:%[\da-f]{2})+/gi, undo: undoPercents, where: "URL-encoded text" },
  { pattern: /&(?:#\w{1,10}|[a-z]{2,6});/gi, undo: undoEntities, where: "HTML-escaped text" },
  { pattern: /^(?:> ?)+/gm, undo: (): string => "", where: "quoted lines" },
];

/** What Docker Compose, Kubernetes, syslog and logging libraries put before each line. */
const PREFIX_PARTS = [
  /[\w.-]{1,60} {1,30}\|/,
  /[\w.-]{0,40}\[[^\]\n"{]{1,80}\]:?(?! =>)/,
  /(?:\d{4}[-/]\d\d[-/]\d\d[T ])?\d\d:\d\d:\d\d[\d.,:+Z-]{0,20}/,
  /[A-Z][a-z]{2} [ \d]\d \d\d:\d\d:\d\d [\w.-]{1,60}/,
  /(?:TRACE|DEBUG|INFO|WARN|WARNING|ERROR):?|std(?:out|err) [FP]|\d{1,7} ---/,
];
const LOGGER_NAME = /(?:[\w.$]{1,80} {1,40})?[-:] /;
const PREFIX = new RegExp(
  `^(?:(?:${PREFIX_PARTS.map(({ source }) => source).join("|")})(?: {1,4}|$)){1,8}(?:${LOGGER_NAME.source})?`,
  "gm",
);

/** Undefined where fewer than two lines have a prefix, since then none stands inside a message. */
export function withoutLinePrefixes(text: string): Replaced | undefined {
  let count = 0;
  const replaced = replaceTracked(text, PREFIX, () => {
    count++;
    return "";
  });
  return count > 1 ? replaced : undefined;
}

/** Base64 in either alphabet, or the dotted parts of a JWS or a JWE. What starts as zlib does may be short: see NEXT_WORD. */
const RUN = /[\w+/-][\w+/.-]{30,}[\w+/-]={0,2}|\be[AFJN][\w+/]*/g;
/** A line that holds nothing but more of it. */
const NEXT_LINE = /[ \t]*\r?\n[ \t]*[\w+/-]*={0,2}(?=[ \t]*(?:[\r\n"'&<,;)\]}]|$))/y;
/** More of it after a space: a + that was lost, or a line break. */
const NEXT_WORD = / +(?:[A-Za-z\d+/]*={1,2}(?![\w+/=])|[A-Za-z\d+/]+(?![\w+/=:-]))/y;
const NAME_BEFORE = /([A-Za-z][\w-]*)["'\]]?\s*(?:=>|[=:]|\t)\s*["'[]?$/;

export function* unescaped(text: string): Iterable<Part> {
  for (const { pattern, undo, where } of ESCAPINGS) {
    if (text.search(pattern) < 0) continue;
    // Whatever escaped a < or a { escaped each + too, so one that is left is a space.
    const hasSpaces = undo === undoPercents && /%(3C|7B)/i.test(text);
    const replaced = replaceTracked(hasSpaces ? text.replaceAll("+", " ") : text, pattern, undo);
    if (replaced.text !== text) yield { ...replaced, where, start: 0, end: text.length };
  }
}

/** Where a run ends if it goes on in the way that `more` says. Padding and a blank line end it. */
function endOf(text: string, end: number, more: RegExp): number {
  more.lastIndex = end;
  let last = end;
  while (text[last - 1] !== "=" && more.exec(text)?.[0].trim()) last = more.lastIndex;
  return last;
}

/** Each long run of base64, with the name that stands before it. One that may be wrapped is offered both ways. */
export function* encodedRuns(text: string, lineAt: (offset: number) => number): Iterable<Part> {
  let joinedUpTo = 0;
  for (const { 0: run, index } of text.matchAll(RUN)) {
    const name = NAME_BEFORE.exec(text.slice(Math.max(0, index - 60), index))?.[1];
    const where = name ? `the value of ${name} on line ${lineAt(index)}` : `line ${lineAt(index)}`;
    yield { text: run, name, where, isLeaf: true, start: index, end: index + run.length };
    if (index < joinedUpTo) continue;
    for (const more of [NEXT_LINE, NEXT_WORD]) {
      const end = endOf(text, index + run.length, more);
      joinedUpTo = Math.max(joinedUpTo, end);
      yield { text: text.slice(index, end), name, where, isLeaf: true, start: index, end };
    }
  }
}
