// The parts of pasted text that are 1.0.2 messages. One message may be cut out in several ways.
import { LIMITS } from "../../common/limits.js";
import { decodeText } from "../../common/text.js";
import { decodePayload, readPayload } from "../../protocol/v1/payload.js";
import { type Reading, readMessage } from "../../protocol/v1/read.js";
import { type Candidate, candidatesIn } from "../candidates.js";
import { lineCounter } from "../unstructured-text.js";
import { readSaved } from "./saved-file.js";

export interface Found {
  reading: Reading;
  foundIn: string | null;
}

export interface Cut extends Found {
  /** No other cut of the same message could be better. */
  isFinal: boolean;
}

const ROOT_TAG =
  /(?:<\?xml[^<>]{0,200}>\s{0,200})?(?:<!DOCTYPE[^<>]{0,200}>\s{0,200})?<ThreeDSecure[\s>]|<(\/)ThreeDSecure>/g;
/** What comes of copying a value out of a log, a URL or a program's source. */
const OF_COPYING = /^payload\.(encoded-twice|escaped)$/;
/** What may only mean that the text was cut in the wrong place, or is still escaped. */
const OF_CUTTING = /^xml\.malformed$|^payload\.(truncated|checksum|no-checksum|trailing-|padding)/;
const MOST_TRIES = 2000;

function* documents(text: string): Iterable<Candidate> {
  const lineOf = lineCounter(text);
  let [start, depth] = [0, 0];
  for (const { 0: tag, 1: isClosing, index } of text.matchAll(ROOT_TAG)) {
    if (!isClosing && depth++ === 0) start = index;
    if (isClosing && depth > 0 && --depth === 0)
      yield { text: text.slice(start, index + tag.length), where: `line ${lineOf(start)}` };
  }
  if (depth > 0) yield { text: text.slice(start), where: `line ${lineOf(start)}` };
}

const isDocument = (text: string): boolean => text[0] === "<" && /<([^?!][\w:.-]*)/.exec(text)?.[1] === "ThreeDSecure";

export const isPayloadName = (name: string = ""): boolean => /^pare[qs]$/i.test(name);

export function readValue({ text, untrimmed = text, name, isFormField }: Candidate): Reading {
  const reading = readPayload(untrimmed, name && isPayloadName(name) ? name : "Input");
  return isFormField
    ? reading
    : { ...reading, findings: reading.findings.filter(({ rule }) => !OF_COPYING.test(rule)) };
}

/** Each candidate that is a message, sound or not. */
export function* messagesIn(input: Buffer | string): Generator<Cut> {
  let room = 4 * LIMITS.inflatedBytes;
  let tries = 0;
  for (const candidate of candidatesIn(input, [documents])) {
    const { text, name, where, isFormField } = candidate;
    const isPayloadField = isFormField === true && isPayloadName(name);
    let reading: Reading | undefined;
    if (isDocument(text) && !isPayloadField) {
      reading = where === null && typeof input !== "string" ? readSaved(input) : readMessage(text);
    } else if (isPayloadField) {
      reading = readValue(candidate);
    } else if (/^["']?[\w+/%\\]{2}/.test(text) && text.length > 60 && !text.includes("<")) {
      const { bytes, findings } = decodePayload(text, "");
      room -= findings.some(({ rule }) => rule === "limit.inflated") ? LIMITS.inflatedBytes : (bytes?.length ?? 0);
      if (bytes && /<(ThreeDSecure|Message)\b/.test(decodeText(bytes.subarray(0, 2000))))
        reading = readValue(candidate);
      if (++tries > MOST_TRIES || room < 0) return;
    }
    // An empty field of a page's template is no message.
    if (!reading || (reading.xml === "" && text.length < 60)) continue;
    room -= reading.xml.length;
    yield {
      reading,
      foundIn: where,
      isFinal: isPayloadField || !reading.findings.some(({ rule }) => OF_CUTTING.test(rule)),
    };
    if (room < 0 || ++tries > MOST_TRIES) return;
  }
}
