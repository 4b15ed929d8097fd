// Messages as Python, PHP, Ruby, Java and Node print their objects. One lenient grammar covers them all.

import { undoBackslashes } from "../../common/escapes.js";
import { warning } from "../../common/finding.js";
import { LIMITS } from "../../common/limits.js";
import type { Json } from "../../protocol/v2/message.js";
import type { Part } from "../candidates.js";

export const DUMP_NOTE = warning("input.dump", "JSON", {
  message: "This is a program's print of an object, not JSON. Types and null values cannot be judged from it.",
  actual: "a printed object",
  expected: "JSON",
  fix: "To check those too, inspect the body as it was sent. A body in this form would be an error.",
});

/** messageType as a key in any form but JSON's, so that broken JSON is never mended. */
const DUMPED_TYPE = /messageType(?:'?: |["'\]]{0,2} ?=)/;
/** 'a': and a: and "a"=> and :a=> and [a] => and ["a"]=> and a= */
const KEY_SOURCE = String.raw`(?:u?'([^'\n]{1,80})'|"([^"\n]{1,80})"|\["?(\w{1,80})[^\]\n]{0,80}\]|:?([\w$]{1,80})) ?(=>|=|:(?=\s))`;
const KEY = new RegExp(KEY_SOURCE, "y");
const OBJECT_START = new RegExp(String.raw`[{(\[]\s{0,200}(?=${KEY_SOURCE})`, "g");
/** What stands before an opening bracket: PHP's words for an array or an object, or a class's name if a key follows. */
const OPENING = new RegExp(
  String.raw`(?:Array|\w{1,80} Object|(?:\(object\) )?array ?(?:\(\d+\) )?|object\([\w\\]+\)#\d+ \(\d+\) )\s{0,200}([{(])|(?:class )?[A-Za-z][\w.$@]{0,200} ?([{(\[])(?=\s{0,200}${KEY_SOURCE})|([{\[])`,
  "y",
);
const QUOTED = /(?:string\(\d+\) |[ub])?(?:'((?:[^'\\\n]|\\.)*)'|"((?:[^"\\\n]|\\.)*)")/y;
/** var_dump and var_export put some values on the line after their key. */
const BEFORE_VALUE = /\s{0,200}(?=string\(|array ?\(|bool\(|int\(|float\(|object\(|\(object\)|NULL)| */y;
const BETWEEN_ITEMS = /[\s,]*/y;
const NEXT_KEY = new RegExp(String.raw`, ?${KEY_SOURCE}|,\s{0,200}[})\]]|,\r?\n`, "y");
const CLOSING: Record<string, string> = { "{": "}", "(": ")", "[": "]" };
/** print_r shows true as 1, and false as nothing. */
const BOOLEAN_FIELD = /Enabled$|^(criticalityIndicator|payTokenInd|oobContinue|infoContinueIndicator)$/;

class NotADump {}

function scalarOf(bare: string, key: string): Json | undefined {
  const word = bare.replace(/^(?:bool|int|float)\((.*)\)$/, "$1");
  if (BOOLEAN_FIELD.test(key) && /^1?$/.test(word)) return word === "1";
  if (/^(true|false)$/i.test(word)) return word.toLowerCase() === "true";
  // A class prints its unset fields too.
  return /^(null|nil|none|undefined|<null>|)$/i.test(word) ? undefined : word;
}

class DumpReader {
  /** Each object that has a messageType. */
  readonly messages: Part[] = [];

  constructor(
    private readonly text: string,
    public offset: number,
  ) {}

  private take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.offset;
    const match = pattern.exec(this.text);
    if (match) this.offset = pattern.lastIndex;
    return match;
  }

  /** Reads on from just after an opening bracket. */
  container(bracket: string, depth: number): Json {
    const start = this.offset - 1;
    const entries: [key: string, value: Json | undefined][] = [];
    let isList = true;
    while (this.take(BETWEEN_ITEMS) && this.text[this.offset] !== CLOSING[bracket]) {
      const before = this.offset;
      const match = this.take(KEY);
      const key = match?.slice(1, 5).find(Boolean) ?? "";
      if (depth > LIMITS.nesting || (!match && bracket !== "[")) throw new NotADump();
      isList &&= /^\d*$/.test(key);
      entries.push([key, this.value(key, match?.[3] !== undefined, depth)]);
      if (this.offset === before) throw new NotADump();
    }
    this.offset++;
    if (isList && (entries.length > 0 || bracket !== "{")) return entries.map(([, value]) => value ?? null);
    const fields = Object.fromEntries(entries);
    if (typeof fields.messageType === "string") {
      const text = JSON.stringify(fields);
      this.messages.push({ text, where: "a printed object", note: DUMP_NOTE, isLeaf: true, start, end: this.offset });
    }
    return fields;
  }

  private value(key: string, runsToLineEnd: boolean, depth: number): Json | undefined {
    this.take(BEFORE_VALUE);
    const quoted = this.take(QUOTED);
    if (quoted) return undoBackslashes(quoted[1] ?? quoted[2] ?? "");
    // Node shortens what is nested deeply. The value's type is not judged, so this text passes for it.
    const shortened = this.take(/\[(?:Object|Array)\]/y);
    if (shortened) return shortened[0];
    const opening = this.take(OPENING);
    if (opening) return this.container(opening[0].slice(-1), depth + 1);
    return scalarOf((runsToLineEnd ? (this.take(/.*/y)?.[0] ?? "") : this.bare(key === "")).trim(), key);
  }

  /** Java quotes nothing, so a value may hold commas and brackets of its own, as a User-Agent does. */
  private bare(isInList: boolean): string {
    const start = this.offset;
    for (let depth = 0; this.offset < this.text.length; this.offset++) {
      const character = this.text.charAt(this.offset);
      if ("{([".includes(character)) depth++;
      else if (character === "\n" || ("})]".includes(character) && depth-- === 0)) break;
      else if (character === "," && depth === 0 && (isInList || this.isBeforeKey())) break;
    }
    return this.text.slice(start, this.offset);
  }

  private isBeforeKey(): boolean {
    NEXT_KEY.lastIndex = this.offset;
    return NEXT_KEY.test(this.text);
  }
}

export function* dumpedObjects(text: string): Iterable<Part> {
  if (!DUMPED_TYPE.test(text)) return;
  const starts = new RegExp(OBJECT_START);
  for (let match = starts.exec(text); match; match = starts.exec(text)) {
    const reader = new DumpReader(text, match.index + 1);
    try {
      reader.container(text.charAt(match.index), 0);
    } catch (cause) {
      if (!(cause instanceof NotADump)) throw cause;
    }
    const dumped = reader.messages.filter(({ start, end }) => DUMPED_TYPE.test(text.slice(start, end)));
    yield* dumped.sort((one, other) => one.start - other.start);
    starts.lastIndex = Math.max(reader.offset, match.index + 1);
  }
}
