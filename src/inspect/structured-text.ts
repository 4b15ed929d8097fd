// The parts of pasted text that has a structure: HTTP, a form, markup or a JWT.
import { undoEntities } from "../common/escapes.js";
import { shorten } from "../common/finding.js";
import { parseForm } from "../protocol/form.js";
import type { Part } from "./candidates.js";

export const LONGEST_NAME = 80;
const HTTP_START = /^(?:[A-Z]{3,7} \S+ HTTP\/[\d.]+|HTTP\/[\d.]+ \d{3}\b.*)\r?$/gm;
const JWT = /(?<![\w-])ey[\w-]{8,}\.(ey[\w-]+)\.[\w-]*/g;
const TAG = /<([\w:.-]+)(\s[^<>]*)?>/g;

function joinChunks(body: string): string {
  // Copying changes line ends, so the sizes cannot be trusted.
  return `\n${body}`.replace(/\r?\n[\da-f]{1,6}(?:\r?\n|$)/gi, "");
}

export function* httpBodies(text: string): Iterable<Part> {
  const startLines = [...text.matchAll(HTTP_START)];
  for (const [count, { 0: startLine, index }] of startLines.entries()) {
    const end = startLines[count + 1]?.index ?? text.length;
    const message = text.slice(index + startLine.length, end);
    const gap = /\n\r?\n/.exec(message);
    if (!gap) continue;
    const body = message.slice(gap.index + gap[0].length);
    const isChunked = /^transfer-encoding: *chunked/im.test(message.slice(0, gap.index));
    yield { text: isChunked ? joinChunks(body) : body, where: "the HTTP body", start: end - body.length, end };
  }
}

/** One `name=value` alone is more often copied from a log, where a + is no space. So are several forms, a line each. */
export function* formFields(form: string): Iterable<Part> {
  if (!/^[\w.%[\]-]+=/.test(form) || !/&[\w.%[\]-]+=/.test(form) || /[ "<]|\n[\w.%[\]-]+=[^=\s&]/.test(form)) return;
  let start = 0;
  for (const pair of form.split("&")) {
    const { name = "", value = "" } = parseForm(Buffer.from(pair))[0] ?? {};
    const where = `the form field ${shorten(name, LONGEST_NAME)}`;
    yield { text: value, name, where, form, start: start + pair.indexOf("=") + 1, end: start + pair.length };
    start += pair.length + 1;
  }
}

/** Some gateways hand the browser a message inside a signed token. */
export function* jwtPayloads(text: string): Iterable<Part> {
  for (const { 0: token, 1: payload = "", index } of text.matchAll(JWT)) {
    const json = Buffer.from(payload, "base64url").toString();
    yield { text: json, where: "a JWT", start: index, end: index + token.length };
  }
}

function attribute(attributes: string, name: "name" | "value"): string | undefined {
  const match = new RegExp(`\\s${name}\\s*=\\s*(?:"([^"]*)"|'([^']*)'|(\\S+))`, "i").exec(attributes);
  return match?.[1] ?? match?.[2] ?? match?.[3];
}

/** The fields of a page's forms, and the text of each element in a page or in a gateway's XML. */
export function* markupValues(text: string): Iterable<Part> {
  for (const { 0: opening, 1: tag = "", 2: attributes = "", index } of text.matchAll(TAG)) {
    const start = index + opening.length;
    const end = text.indexOf("<", start);
    const content = text.slice(start, end < 0 ? undefined : end);
    const span = { start: index, end: start + content.length };
    const name = /^(input|textarea)$/i.test(tag) ? attribute(attributes, "name") : undefined;
    if (name) {
      const value = undoEntities(attribute(attributes, "value") ?? content);
      yield { text: value, name, where: `the page's field ${shorten(name, LONGEST_NAME)}`, form: opening, ...span };
    } else {
      const where = `the element <${shorten(tag, LONGEST_NAME)}>`;
      yield { text: undoEntities(content), name: tag.slice(tag.indexOf(":") + 1), where, ...span, start };
    }
  }
}
