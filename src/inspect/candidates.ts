// A message seldom comes alone: people paste it from a log, a browser or a gateway. This offers every part of the
// text that could be one. Each protocol takes the first that is its own.
import { isUtf8 } from "node:buffer";
import iconv from "iconv-lite";
import { decodeText, sniffEncoding } from "../common/text.js";
import { formFields, httpBodies, jsonValues, markupValues } from "./structured-text.js";
import { encodedRuns, unescaped } from "./unstructured-text.js";

export interface Candidate {
  /** Trimmed, and with the escapes of whatever held it undone. */
  text: string;
  /** The same before it was trimmed, since a space at the end of base64 may be a lost +. */
  untrimmed?: string;
  /** The name of the field, key or element that held it. */
  name?: string;
  /** For `foundIn`. Null where it is the whole input. */
  where: string | null;
  /** Set where it is just what a form's receiver gets, so that a fault in its encoding is the sender's. */
  isFormField?: boolean;
  /** Set where the digger that found it goes on to offer its parts. */
  isOpened?: boolean;
}

/** Finds the parts of one kind. Each says where it is in that text alone. */
export type Digger = (text: string) => Iterable<Candidate>;

const DEEPEST = 6;
const MOST_CANDIDATES = 20_000;
/** All candidates together may be this many times as long as the input. */
const MOST_PASSES = 24;
const SHORTEST = 16;

/** A file that is neither UTF-8 nor UTF-16 was most likely saved on Windows. */
export function pastedText(input: Buffer | string): string {
  if (typeof input === "string") return input.replace(/^\uFEFF/, "");
  const text = decodeText(input);
  // One stray byte among sound UTF-8 is no sign of another encoding.
  const isUnicode = sniffEncoding(input) || isUtf8(input) || /[\u0080-\uFFFC]/.test(text);
  return isUnicode ? text : iconv.decode(input, "windows-1252");
}

function within(outer: Candidate, inner: Candidate): Candidate {
  const where = [inner.where, outer.where].filter(Boolean).join(" in ") || null;
  return { ...inner, text: inner.text.trim(), untrimmed: inner.text, name: inner.name ?? outer.name, where };
}

/**
 * The whole input, then its parts, each followed by its own parts. What has a structure comes before what is merely
 * spotted in the text, and `own` finds what only one protocol knows.
 */
export function* candidatesIn(input: Buffer | string, own: Digger[] = []): Generator<Candidate> {
  const untrimmed = pastedText(input);
  const whole = untrimmed.trim();
  const diggers = [httpBodies, formFields, jsonValues, ...own, markupValues, unescaped, encodedRuns];
  const seen = new Set<string>();
  let room = MOST_PASSES * whole.length;

  function* dig(outer: Candidate, depth: number): Generator<Candidate> {
    seen.add(outer.text);
    room -= outer.text.length;
    yield outer;
    if (depth === DEEPEST || outer.isOpened) return;
    for (const digger of diggers) {
      for (const part of digger(outer.text)) {
        if (room < 0 || seen.size >= MOST_CANDIDATES) return;
        const inner = within(outer, part);
        if ((inner.isFormField || inner.text.length >= SHORTEST) && !seen.has(inner.text)) yield* dig(inner, depth + 1);
      }
    }
  }
  yield* dig({ text: whole, untrimmed, where: null }, 0);
}
