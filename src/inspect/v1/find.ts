// Picks the 1.0.2 message out of whatever was pasted.

import { undoBackslashes } from "../../common/escapes.js";
import { error, NOTHING, warning } from "../../common/finding.js";
import { readMessage } from "../../protocol/v1/read.js";
import { candidatesIn, pastedText } from "../candidates.js";
import { type Cut, type Found, isPayloadName, messagesIn, readValue } from "./candidates.js";
import { savedSo } from "./saved-file.js";

const NO_MESSAGE = error("input.no-message", "Input", {
  message: "No 3-D Secure message was found.",
  actual: NOTHING,
  expected: "a message, or a form, page, JSON or log that holds one",
  fix: "Give the whole message, or the whole of the encoded value that carries it.",
});
const SEVERAL = warning("input.several", "Input", {
  message: "The input holds more than one message, and only the first was checked.",
  actual: "several messages",
  expected: "one message",
  fix: "Inspect each message by itself.",
});

const FOLLOWED = savedSo("Other text follows the message.", "more text", "nothing");

/** The same for two cuts of one message, as far as the shorter goes. */
const openingOf = ({ reading }: Found): string =>
  undoBackslashes(reading.xml.slice(0, 3000)).replace(/\W/g, "").slice(0, 600);
const isSameMessage = (one: Found, other: Found): boolean =>
  openingOf(one).startsWith(openingOf(other)) || openingOf(other).startsWith(openingOf(one));

/** Says what is wrong with the part that was most likely meant to be the message. */
function nearestMiss(input: Buffer | string): Found {
  for (const candidate of candidatesIn(input)) {
    if (isPayloadName(candidate.name)) return { reading: readValue(candidate), foundIn: candidate.where };
  }
  const text = pastedText(input).trim();
  if (/^<(?!!doctype html|html)/i.test(text)) return { reading: readMessage(text), foundIn: null };
  const isValue = /^["']?[\w+/%-]{20}/.test(text);
  return { reading: isValue ? readValue({ text, where: null }) : { xml: "", findings: [NO_MESSAGE] }, foundIn: null };
}

/** Whether `later` is a better cut of the message that `best` holds. */
function isBetter(later: Cut, best: Cut): boolean {
  const [xml, before] = [later.reading.xml, best.reading.xml];
  if (best.isFinal) return false;
  if (best.foundIn !== null) return later.isFinal || xml.length > before.length;
  // To cut off the start of an input that is a message would hide a fault of its own.
  return later.isFinal && (before.startsWith(xml) || !before.includes(xml));
}

export function findMessage(input: Buffer | string): Found {
  let best: Cut | undefined;
  for (const cut of messagesIn(input)) {
    if (best && !isSameMessage(best, cut)) {
      // What is inside a broken message is no second one.
      if (best.foundIn !== null) best.reading.findings.push(SEVERAL);
      break;
    }
    if (best && !isBetter(cut, best)) continue;
    const isTrimmed = best?.foundIn === null && best.reading.xml.length > cut.reading.xml.length;
    if (isTrimmed && best?.reading.xml.startsWith(cut.reading.xml)) cut.reading.findings.unshift(FOLLOWED);
    best = cut;
    if (best.isFinal && best.foundIn === null) break;
  }
  return best ?? nearestMiss(input);
}
