// A message seldom comes alone: people paste it from a log, a browser or a gateway. This offers every part of the
// text that could be one, and each protocol picks its own.
import type { Finding } from "../common/finding.js";
import { LIMITS } from "../common/limits.js";
import { jsonValues } from "./json-text.js";
import type { Paste, Span } from "./paste.js";
import { formFields, httpBodies, jwtPayloads, markupValues } from "./structured-text.js";
import { encodedRuns, unescaped, withoutLinePrefixes } from "./unstructured-text.js";

interface Content {
  /** With the escapes of whatever held it undone. */
  text: string;
  /** The name of the field, key or element that held it. */
  name?: string;
  /** For `foundIn`. Null where it is the whole input. */
  where: string | null;
  /** The form that it is a field of. A form's receiver gets just this text, so a fault in its encoding is the sender's. */
  form?: string;
  /** Set for an object within other JSON, which the writer of that JSON may have changed. */
  isEmbedded?: boolean;
  /** Set where the text is not to be searched further: it has no parts, or its extractor offers them too. */
  isLeaf?: boolean;
  /** Set where the text had to be repaired or converted, and says so. */
  note?: Finding;
}

/** A part of a text, with its place in that text. */
export interface Part extends Content, Span {
  /** The exact way back from an offset in the part. Without it, offsets are spread evenly over the part's span. */
  sourceOffset?(offset: number): number;
}

/** A part of the input at any depth, with its place in the input. Its text is trimmed. */
export interface Candidate extends Content, Span {
  /** A space at the end of base64 may be a lost +. */
  untrimmed?: string;
}

/** Finds the parts of one kind. `lineAt` gives the input's line for an offset in `text`. */
export type Extractor = (text: string, lineAt: (offset: number) => number) => Iterable<Part>;

type ToInput = (offset: number) => number;

const DEEPEST = 6;
/** The texts that are searched, and all candidates, may together be this many times as long as the input. */
const MOST_SEARCHED = 32;
const MOST_OFFERED = 96;
const SHORTEST = 16;

function place(part: Part, outer: Pick<Content, "name" | "where">, outerToInput: ToInput): [Candidate, ToInput] {
  const { start, end, sourceOffset, ...content } = part;
  const text = part.text.trim();
  const indent = part.text.length - part.text.trimStart().length;
  const toOuter =
    sourceOffset ?? ((offset: number): number => start + (offset * (end - start)) / (part.text.length || 1));
  const toInput: ToInput = (offset) => outerToInput(toOuter(offset + indent));
  const where = [part.where, outer.where].filter(Boolean).join(" in ") || null;
  const span = { start: toInput(0), end: toInput(text.length) };
  return [{ ...content, ...span, text, untrimmed: part.text, name: part.name ?? outer.name, where }, toInput];
}

/**
 * The whole input, then its parts, each followed by its own parts. What has a structure comes before what is merely
 * spotted in the text, and `own` finds what only one protocol knows.
 */
export async function* candidatesIn(paste: Paste, own: Extractor[] = []): AsyncGenerator<Candidate> {
  const extractors = [httpBodies, formFields, jsonValues, ...own, markupValues, jwtPayloads, unescaped, encodedRuns];
  const size = Math.max(paste.text.length, 4096);
  const seen = new Set<string>();
  let [searched, offered] = [0, 0];

  function* partsOf(outer: Candidate, toInput: ToInput, depth: number): Generator<Candidate> {
    searched += outer.text.length;
    for (const extract of extractors) {
      for (const part of extract(outer.text, (offset) => paste.lineAt(toInput(offset)))) {
        if (offered > MOST_OFFERED * size || seen.size >= LIMITS.inspectedParts) return paste.noteStopped();
        if (!part.form && part.text.length < SHORTEST) continue;
        const [inner, innerToInput] = place(part, outer, toInput);
        offered += inner.text.length;
        if (seen.size === seen.add(keyOf(inner)).size) continue;
        yield inner;
        if (inner.isLeaf || depth === DEEPEST) continue;
        if (searched > MOST_SEARCHED * size) paste.noteSkipped();
        else yield* partsOf(inner, innerToInput, depth + 1);
      }
    }
  }

  const whole: Part = { text: paste.text, where: null, start: 0, end: paste.text.length };
  const unprefixed = withoutLinePrefixes(paste.text);
  const [root, toInput] = place({ ...whole, ...unprefixed }, whole, (offset) => offset);
  // Text with prefixes is a log, and so is not itself a message.
  if (!unprefixed) {
    seen.add(keyOf(root));
    yield root;
  }
  for (const candidate of partsOf(root, toInput, 1)) {
    await paste.giveWay();
    yield candidate;
  }
}

/** The same text may be reached in several ways. At another place, it is a repeated message. */
function keyOf({ start, text }: Candidate): string {
  return `${Math.round(start)} ${text.length} ${text.slice(0, 4096)}`;
}
