// The parts of pasted text that are 1.0.2 messages. One message may be read in several ways.
import { LIMITS } from "../../common/limits.js";
import { decodeText } from "../../common/text.js";
import { decodePayload, readPayload } from "../../protocol/v1/payload.js";
import { type Reading, readMessage } from "../../protocol/v1/read.js";
import { type Candidate, candidatesIn, type Part } from "../candidates.js";
import { CUT_SHORT_FIX, joinLines, wrappedLines } from "../copying.js";
import type { Paste, Span } from "../paste.js";
import { readSaved } from "./saved-file.js";

export interface Found extends Span {
  reading: Reading;
  foundIn: string | null;
  /** No other reading of the same message could be better. */
  isFinal?: boolean;
}

const ROOT_TAG =
  /(?:<\?xml[^<>]{0,200}>\s{0,200})?(?:<!DOCTYPE[^<>]{0,200}>\s{0,200})?<ThreeDSecure[\s>]|<(\/)ThreeDSecure>/g;
/** What comes of copying a value out of a log, a URL or a program's source. */
const CAUSED_BY_COPYING = /^payload\.(encoded-twice|escaped)$/;
/** What may only mean that the text was cut in the wrong place, or is still escaped. */
const CAUSED_BY_WRONG_BOUNDS = /^xml\.malformed$|^payload\.(truncated|checksum|no-checksum|trailing-|padding)/;

/** Lines of about one width that break inside a word. Indented XML is ragged, and a PARes has one long line. */
function isWrapped(xml: string): boolean {
  const widths = xml.split("\n", 1000).map((line) => line.trim().length);
  // The first line may have lost a label, and the last holds what was left.
  const full = widths.length > 2 ? widths.slice(1, -1) : widths.slice(0, 1);
  const [least, most] = [Math.min(...full), Math.max(...widths)];
  return least >= 30 && most <= 200 && most - least <= 8 && /[^>\s]\r?\n[ \t]*[^<\s]/.test(xml);
}

function* documents(text: string, lineAt: (offset: number) => number): Iterable<Part> {
  function* documentAt(start: number, end: number): Iterable<Part> {
    const xml = text.slice(start, end);
    // A quoted mail is read once its marks are off.
    if (/^[^\n]*\n> /.test(xml)) return;
    yield { text: xml, where: `line ${lineAt(start)}`, start, end };
  }
  let [start, depth] = [0, 0];
  for (const { 0: tag, 1: isClosing, index } of text.matchAll(ROOT_TAG)) {
    if (isClosing) {
      if (depth > 0 && --depth === 0) yield* documentAt(start, index + tag.length);
    } else if (depth > 0 && /(SignedPARes>|CDATA\[)\s*$/.test(text.slice(Math.max(0, index - 60), index))) {
      depth++;
    } else {
      // The document before this one was cut short.
      if (depth > 0) yield* documentAt(start, index);
      [start, depth] = [index, 1];
    }
  }
  if (depth > 0) yield* documentAt(start, text.length);
}

const isDocument = (text: string): boolean => text[0] === "<" && /<([^?!][\w:.-]*)/.exec(text)?.[1] === "ThreeDSecure";

export const isPayloadName = (name: string = ""): boolean => /^pare[qs]$/i.test(name);

export function readValue({ text, untrimmed = text, name, form }: Candidate): Reading {
  const reading = readPayload(untrimmed, name && isPayloadName(name) ? name : "Input");
  if (form) return reading;
  const findings = reading.findings
    .filter(({ rule }) => !CAUSED_BY_COPYING.test(rule))
    .map((finding) => (finding.rule === "payload.truncated" ? { ...finding, fix: CUT_SHORT_FIX } : finding));
  return { ...reading, findings };
}

function readDocument({ text, where }: Candidate, { input }: Paste): Reading {
  if (isWrapped(text)) {
    const joined = readMessage(joinLines(text));
    if (joined.message) return { ...joined, findings: [wrappedLines("XML"), ...joined.findings] };
  }
  return where === null && typeof input !== "string" ? readSaved(input) : readMessage(text);
}

/** Each candidate that is a message, sound or not. */
export async function* messagesIn(paste: Paste): AsyncGenerator<Found> {
  let budget = 4 * LIMITS.inflatedBytes + 32 * paste.text.length;
  let tries = 0;
  for await (const candidate of candidatesIn(paste, [documents])) {
    if (budget < 0 || tries > LIMITS.decodedParts) return paste.noteStopped();
    const { text, name, where, form, start, end } = candidate;
    const isPayloadField = form !== undefined && isPayloadName(name);
    let reading: Reading | undefined;
    if (isDocument(text) && !isPayloadField) {
      reading = readDocument(candidate, paste);
    } else if (isPayloadField) {
      reading = readValue(candidate);
    } else if (/^["']?(?!ey)[\w+/%\\]{2}/.test(text) && text.length > 60 && !/[<{]/.test(text)) {
      const { bytes, findings } = decodePayload(text, "");
      budget -= findings.some(({ rule }) => rule === "limit.inflated") ? LIMITS.inflatedBytes : (bytes?.length ?? 0);
      tries++;
      if (bytes && /<(ThreeDSecure|Message)\b/.test(decodeText(bytes.subarray(0, 2000))))
        reading = readValue(candidate);
    }
    // An empty field of a page's template is no message.
    if (!reading || (reading.xml === "" && text.length < 60)) continue;
    budget -= reading.xml.length;
    tries++;
    const isFinal = isPayloadField || !reading.findings.some(({ rule }) => CAUSED_BY_WRONG_BOUNDS.test(rule));
    yield { reading, foundIn: where, isFinal, start, end };
  }
}
