// The parts of pasted text that has no structure that we know, such as a log.
import { undoBackslashes, undoEntities, undoPercents } from "../common/escapes.js";
import type { Candidate } from "./candidates.js";

/** Whatever escaped a < or a { escaped each + too, so one that is left is a space. */
const undoUrlEncoding = (text: string): string =>
  undoPercents(/%(3C|7B)/i.test(text) ? text.replaceAll("+", " ") : text);

const ESCAPINGS = [
  { sign: /\\[nrtux"'/]/, undo: undoBackslashes, where: "text with backslash escapes" },
  { sign: /%[\da-f]{2}/i, undo: undoUrlEncoding, where: "URL-encoded text" },
  { sign: /&(?:#\w{1,10}|[a-z]{2,6});/i, undo: undoEntities, where: "HTML-escaped text" },
  { sign: /^> /m, undo: (text: string): string => text.replace(/^(?:> ?)+/gm, ""), where: "quoted lines" },
];

/** Base64 in either alphabet, or the dotted parts of a JWS or a JWE. What starts as zlib does may be short: see NEXT_WORD. */
const RUN = /[\w+/-][\w+/.-]{30,}[\w+/-]={0,2}|\be[AFJN][\w+/]*/g;
/** A line that holds nothing but more of it. */
const NEXT_LINE = /[ \t]*\r?\n[ \t]*[\w+/-]*={0,2}(?=[ \t]*(?:[\r\n"'&<,;)\]}]|$))/y;
/** More of it after a space: a + that was lost, or a line break. */
const NEXT_WORD = / +(?:[A-Za-z\d+/]*={1,2}(?![\w+/=])|[A-Za-z\d+/]+(?![\w+/=:-]))/y;
const NAME_BEFORE = /([A-Za-z][\w-]*)["'\]]?\s*(?:=>|[=:]|\t)\s*["'[]?$/;

export function* unescaped(text: string): Iterable<Candidate> {
  for (const { sign, undo, where } of ESCAPINGS) if (sign.test(text)) yield { text: undo(text), where };
}

/** Gives the line of each offset in turn. They must come in order. */
export function lineCounter(text: string): (offset: number) => number {
  let line = 1;
  let next = text.indexOf("\n");
  return (offset) => {
    for (; next >= 0 && next < offset; line++) next = text.indexOf("\n", next + 1);
    return line;
  };
}

/** Where a run ends if it goes on in the way that `more` says. Padding and a blank line end it. */
function endOf(text: string, end: number, more: RegExp): number {
  more.lastIndex = end;
  let last = end;
  while (text[last - 1] !== "=" && more.exec(text)?.[0].trim()) last = more.lastIndex;
  return last;
}

/** Each long run of base64, with the name that stands before it. One that may be wrapped is offered both ways. */
export function* encodedRuns(text: string): Iterable<Candidate> {
  const lineOf = lineCounter(text);
  let joinedUpTo = 0;
  for (const { 0: run, index } of text.matchAll(RUN)) {
    const name = NAME_BEFORE.exec(text.slice(Math.max(0, index - 60), index))?.[1];
    const where = name ? `the value of ${name} on line ${lineOf(index)}` : `line ${lineOf(index)}`;
    yield { text: run, name, where, isOpened: true };
    if (index < joinedUpTo) continue;
    for (const more of [NEXT_LINE, NEXT_WORD]) {
      const end = endOf(text, index + run.length, more);
      joinedUpTo = Math.max(joinedUpTo, end);
      yield { text: text.slice(index, end), name, where, isOpened: true };
    }
  }
}
