// Secrets that are known by their names. Broken messages are logged too, so nothing here needs text that parses.
import { matchesIn } from "./edits.js";

export interface Named {
  start: number;
  end: number;
  isCard: boolean;
}

const CARD = "pan|(?:acct|account|card|cc)[-_]?n(?:umber|um|o)";
const SECRET =
  "pas+w\\w{0,10}|pass(?:phrase|code)?|pwd|secret|(?:api|secret|private|access)[-_]?key|token|identity|dataentry|" +
  "cv[vcn]2?|security[-_]?code";
/** A short name may end a longer word, as in `span` or `bypass`. It counts where it starts a word of its own. */
const SHORT_NAME = /^(?:pan|pass|cv[vcn]2?)$/i;
const NAME = new RegExp(`(?:(${CARD})|${SECRET})(?![a-z\\d_-])`, "gi");

/** The keys of the options that our ACS offers. An app sends the chosen ones in the field that also carries a code. */
const CHOSEN_OPTIONS = /^(?:(?:sms|mail|card|app|web)(?:, ?|$))+$/;

/** What follows a name up to its value, and the value. */
const VALUES = [
  /\]?["']?\s{0,20}(?:=>|[:=])\s{0,20}"((?:[^"\\\n]|\\.)*)/dy,
  /\]?["']?\s{0,20}(?:=>|[:=])\s{0,20}'([^'\n]*)/dy,
  /"\s{0,20}:\s{0,20}(\d+)/dy,
  /\]?=((?:[^&"<\r\n]|<(?!\/))*)/dy,
  // A part of a multipart form, and an input of a page.
  /\]?"\r?\n(?:[\w-]+:.{0,200}\r?\n){0,3}\r?\n(.*)/dy,
  /\]?"(?: [\w-]+="[^"<>]{0,100}"){0,5} value="([^"]*)/dy,
];
const TAG_START = /<(\/?)[\w:.-]{0,40}$/;
const TAG_END = /(?:\s[^<>]{0,200})?(?<!\/)>/y;
/** Secrets that are known by their place: in a URL's user part, in a printed header, and after a command's flag. */
const BY_PLACE = [
  /:\/\/[^\s/:@"]{0,200}:(?!\d+[?#&<])([^\s/"]+)@/dg,
  /authorization["']?\s{0,3}[:=]\s{0,3}["']?(?:bearer|basic) ([^\s"'\\]+)/dgi,
  /\bx-[\w-]{0,30}(?:key|token|secret): ([^\s"'\\]+)/dgi,
  / --[a-z-]{0,20}(?:token|password|secret|api-key) ["']?([^\s"'\\-][^\s"'\\]{4,})/dg,
  // With no quotes, as a log line or YAML has them. "pass" and a plain "token" are left out, since prose has those too.
  /(?:cv[vcn]2?|security[-_ ]?code)'?[ \t]{0,20}(?:=>|[:=])[ \t]{0,20}(\d{3,4})\b/dgi,
  /(?:pas+w\w{0,10}|pass(?:phrase|code)|pwd|secret|(?:api|secret|private|access)[-_ ]?key|(?:^[ \t]{0,20}|[a-z][-_]?)token)(?::|[ \t]{1,20}(?:=>|[:=]))[ \t]{1,20}([^\s"'<{[\\*](?:[^\r\n"',}<\\]{0,200}[^\s"',}<\\])?)/dgim,
];

interface Tag {
  start: number;
  end: number;
  isCard: boolean;
  isClosing: boolean;
}

function startsWord(text: string, index: number): boolean {
  const before = text.slice(Math.max(0, index - 4), index);
  return !/[a-z]$/i.test(before) || /(?:full|card)$/i.test(before) || /[a-z][A-Z]$/.test(before + text[index]);
}

function valueAfter(text: string, offset: number): [start: number, end: number] | undefined {
  for (const pattern of VALUES) {
    pattern.lastIndex = offset;
    const value = pattern.exec(text)?.indices?.[1];
    if (value) return value;
  }
  return undefined;
}

/** A password may hold a bare <, so an element runs to its own end tag. With none, it runs to the next end tag. */
function contentOf(text: string, { start, end, isCard }: Tag, next: Tag | undefined): Named[] {
  if (next?.isClosing && next.isCard === isCard && !isCard) return [{ start: end, end: next.start, isCard }];
  const rest = text.slice(end, next?.start);
  const isProse = /^[ ).,]/.test(rest) && !/>\s*$/.test(text.slice(Math.max(0, start - 100), start));
  const length = rest.search(isCard ? /<(?!!)/ : /<\//);
  return isProse && length < 0 ? [] : [{ start: end, end: end + (length < 0 ? rest.length : length), isCard }];
}

/** The values of the XML elements, attributes, JSON keys and form fields that hold a card or a password. */
export function namedSecrets(text: string): Named[] {
  const found: Named[] = [];
  const tags: Tag[] = [];
  NAME.lastIndex = 0;
  for (let name = NAME.exec(text); name; name = NAME.exec(text)) {
    if (SHORT_NAME.test(name[0]) && !startsWord(text, name.index)) continue;
    const isCard = name[1] !== undefined;
    const tagStart = TAG_START.exec(text.slice(Math.max(0, name.index - 42), name.index));
    TAG_END.lastIndex = NAME.lastIndex;
    if (tagStart && TAG_END.test(text)) {
      const start = name.index - tagStart[0].length;
      tags.push({ start, end: TAG_END.lastIndex, isCard, isClosing: tagStart[1] === "/" });
      continue;
    }
    const value = valueAfter(text, NAME.lastIndex);
    if (!value) continue;
    const isChoice = name[0] === "DataEntry" && CHOSEN_OPTIONS.test(text.slice(...value));
    if (!isChoice) found.push({ start: value[0], end: value[1], isCard });
    NAME.lastIndex = value[1];
  }
  for (const [index, tag] of tags.entries()) if (!tag.isClosing) found.push(...contentOf(text, tag, tags[index + 1]));
  for (const pattern of BY_PLACE) {
    for (const { indices } of matchesIn(text, pattern)) {
      const [start, end] = indices?.[1] ?? [0, 0];
      found.push({ start, end, isCard: false });
    }
  }
  return found;
}
