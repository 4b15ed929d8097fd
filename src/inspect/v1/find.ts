// Picks the 1.0.2 messages out of whatever was pasted.
import { undoBackslashes } from "../../common/escapes.js";
import { error, NOTHING } from "../../common/finding.js";
import { readMessage } from "../../protocol/v1/read.js";
import { candidatesIn } from "../candidates.js";
import { changedByCopying } from "../copying.js";
import type { Paste } from "../paste.js";
import { selectMessages } from "../select.js";
import { type Found, isPayloadName, messagesIn, readValue } from "./candidates.js";

const NO_MESSAGE = error("input.no-message", "Input", {
  message: "No 3-D Secure message was found.",
  actual: NOTHING,
  expected: "a message, or a form, page, JSON or log that holds one",
  fix: "Give the whole message, or the whole of the encoded value that carries it.",
});
const FOLLOWED = changedByCopying("XML", "Other text follows the message.", "more text", "nothing");

/** The same for two readings of one message, as far as the shorter goes. */
const openingOf = ({ reading }: Found): string =>
  undoBackslashes(reading.xml.slice(0, 3000)).replace(/\W/g, "").slice(0, 600);
const isSameMessage = (one: Found, other: Found): boolean =>
  openingOf(one).startsWith(openingOf(other)) || openingOf(other).startsWith(openingOf(one));

/** For input with no message: says what is wrong with the part that was most likely meant to be one. */
export async function nearestMiss(paste: Paste): Promise<Found> {
  for await (const candidate of candidatesIn(paste)) {
    const { name, where, start, end } = candidate;
    if (isPayloadName(name)) return { reading: readValue(candidate), foundIn: where, start, end };
  }
  const text = paste.text.trim();
  const whole = { foundIn: null, start: 0, end: paste.text.length };
  if (/^<(?!!doctype html|html)/i.test(text)) return { reading: readMessage(text), ...whole };
  const isValue = /^["']?[\w+/%-]{20}/.test(text);
  return {
    reading: isValue ? readValue({ text, where: null, ...whole }) : { xml: "", findings: [NO_MESSAGE] },
    ...whole,
  };
}

function isBetter(later: Found, earlier: Found): boolean {
  const [xml, before] = [later.reading.xml, earlier.reading.xml];
  // A message inside a broken one is no second message.
  if (earlier.isFinal || !isSameMessage(later, earlier)) return false;
  // A file or an HTTP body reads as broken XML where other messages follow its first.
  if (before.startsWith(xml) && before.includes("<ThreeDSecure", xml.length)) return true;
  if (earlier.foundIn !== null) return later.isFinal || xml.length > before.length;
  // To cut off the start of an input that is a message would hide a fault of its own.
  return later.isFinal === true && (before.startsWith(xml) || !before.includes(xml));
}

export async function findMessages(paste: Paste): Promise<Found[]> {
  const messages = await selectMessages(paste, messagesIn(paste), isBetter);
  const reading = messages[0]?.reading;
  const text = paste.text.trim();
  const isFollowed = reading?.message && text.startsWith(reading.xml) && text.length > reading.xml.length;
  if (isFollowed && messages.length === 1) reading.findings.unshift(FOLLOWED);
  return messages;
}
