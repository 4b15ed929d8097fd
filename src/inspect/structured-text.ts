// The parts of pasted text that has a structure: HTTP, a form, JSON or markup.
import { type Node, parseTree } from "jsonc-parser";
import { undoEntities } from "../common/escapes.js";
import { shorten } from "../common/finding.js";
import { LIMITS } from "../common/limits.js";
import { parseForm } from "../protocol/form.js";
import type { Candidate } from "./candidates.js";

const LONGEST_NAME = 80;
const HTTP_START = /^(?:[A-Z]{3,7} \S+ HTTP\/[\d.]+|HTTP\/[\d.]+ \d{3}\b.*)\r?$/m;
const TAG = /<([\w:.-]+)(\s[^<>]*)?>/g;

function joinChunks(body: string): string {
  // Copying changes line ends, so the sizes cannot be trusted.
  return `\n${body}`.replace(/\r?\n[\da-f]{1,6}(?:\r?\n|$)/gi, "");
}

export function* httpBodies(text: string): Iterable<Candidate> {
  for (const message of text.split(HTTP_START).slice(1)) {
    const gap = /\n\r?\n/.exec(message);
    if (!gap) continue;
    const body = message.slice(gap.index + gap[0].length);
    const isChunked = /^transfer-encoding: *chunked/im.test(message.slice(0, gap.index));
    yield { text: isChunked ? joinChunks(body) : body, where: "the HTTP body" };
  }
}

/** One `name=value` alone is more often copied from a log, where a + is no space. */
export function* formFields(text: string): Iterable<Candidate> {
  if (!/^[\w.%[\]-]+=/.test(text) || !/&[\w.%[\]-]+=/.test(text) || /[ "<]/.test(text)) return;
  for (const { name, value } of parseForm(Buffer.from(text))) {
    yield { text: value, name, where: `the form field ${shorten(name, LONGEST_NAME)}`, isFormField: true };
  }
}

function* jsonParts(node: Node, source: string, path: string, name?: string, depth: number = 0): Iterable<Candidate> {
  const where = path ? `the JSON field ${shorten(path, LONGEST_NAME)}` : "the JSON";
  if (node.type === "string") yield { text: node.value, name, where };
  // An object is offered as it was written, with any repeated key.
  if (node.type === "object")
    yield { text: source.slice(node.offset, node.offset + node.length), name, where, isOpened: true };
  if (depth === LIMITS.nesting) return;
  for (const [index, child] of (node.children ?? []).entries()) {
    const [key, value] = child.type === "property" ? (child.children ?? []) : [undefined, child];
    const childPath = key ? `${path}${path && "."}${key.value}` : `${path}[${index}]`;
    if (value) yield* jsonParts(value, source, childPath, key?.value, depth + 1);
  }
}

/** The objects and strings of any JSON in the text, even if it is cut short. */
export function* jsonValues(text: string): Iterable<Candidate> {
  const start = /\{\s*"|^\[\s*["{]/g;
  for (let match = start.exec(text); match; match = start.exec(text)) {
    const source = text.slice(match.index);
    let tree: Node | undefined;
    try {
      tree = parseTree(source);
    } catch {
      // Nested so deep that the parser ran out of stack.
      return;
    }
    if (!tree) return;
    yield* jsonParts(tree, source, "");
    start.lastIndex = match.index + Math.max(tree.length, 1);
  }
}

function attribute(attributes: string, name: "name" | "value"): string | undefined {
  const match = new RegExp(`\\s${name}\\s*=\\s*(?:"([^"]*)"|'([^']*)'|(\\S+))`, "i").exec(attributes);
  return match?.[1] ?? match?.[2] ?? match?.[3];
}

/** The fields of a page's forms, and the text of each element in a page or in a gateway's XML. */
export function* markupValues(text: string): Iterable<Candidate> {
  for (const { 0: opening, 1: tag = "", 2: attributes = "", index } of text.matchAll(TAG)) {
    const start = index + opening.length;
    const end = text.indexOf("<", start);
    const content = text.slice(start, end < 0 ? undefined : end);
    const name = /^(input|textarea)$/i.test(tag) ? attribute(attributes, "name") : undefined;
    if (name) {
      const value = undoEntities(attribute(attributes, "value") ?? content);
      yield { text: value, name, where: `the page's field ${shorten(name, LONGEST_NAME)}`, isFormField: true };
    } else {
      const where = `the element <${shorten(tag, LONGEST_NAME)}>`;
      yield { text: undoEntities(content), name: tag.slice(tag.indexOf(":") + 1), where };
    }
  }
}
