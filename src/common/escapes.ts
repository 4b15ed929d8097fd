// The three ways in which a message is escaped on its way through a URL, a page or a log.
import { unescape as unescapePercents } from "node:querystring";

const ENTITIES: Record<string, string> = {
  amp: "&",
  lt: "<",
  gt: ">",
  quot: '"',
  apos: "'",
  plus: "+",
  sol: "/",
  equals: "=",
  nbsp: " ",
};
const CONTROLS: Record<string, string> = { n: "\n", r: "\r", t: "\t" };

const characterOf = (code: number): string | undefined => (code <= 0x10ffff ? String.fromCodePoint(code) : undefined);

/** A + stays, as it is a space only in a form. */
export const undoPercents = (text: string): string => unescapePercents(text);

export function undoEntities(text: string): string {
  return text.replace(/&(?:#(\d{1,10}|x[\da-f]{1,8})|([a-z]{2,6}));/gi, (all, number?: string, name?: string) => {
    if (number) return characterOf(Number(`0${number}`)) ?? all;
    return name && Object.hasOwn(ENTITIES, name) ? (ENTITIES[name] ?? all) : all;
  });
}

/** As in the strings of JSON and of most languages. */
export function undoBackslashes(text: string): string {
  return text.replace(/\\(?:u([\da-fA-F]{4})|x([\da-fA-F]{2})|([nrt"'/\\]))/g, (all, long, short, letter) =>
    letter ? (CONTROLS[letter] ?? letter) : (characterOf(Number.parseInt(long ?? short, 16)) ?? all),
  );
}
