// The objects and strings of any JSON in pasted text, even if it is cut short, wrapped or badly nested.
import { type Node, parseTree, visit } from "jsonc-parser";
import { shorten } from "../common/finding.js";
import { LIMITS } from "../common/limits.js";
import { pathTo } from "../protocol/v2/message.js";
import type { Part } from "./candidates.js";
import { joinLines, wrappedLines } from "./copying.js";
import { LONGEST_NAME } from "./structured-text.js";

/** Broken JSON has no sure end, so its text may be read again from a later start. This many times in all, at most. */
const MOST_REREADS = 8;
/** A line of indented JSON, other than its first. */
const JSON_LINE = /[ \t]*["'}\]]|[ \t]+[{[\dtfn/]/y;

class ScanEnd {
  constructor(
    readonly offset: number,
    readonly isWhole: boolean,
  ) {}
}

/** Reads up to the end of the first value or to the first error, and no further. */
function scan(source: string): ScanEnd {
  let depth = 0;
  const open = (offset: number): void => {
    if (++depth > LIMITS.nesting) throw new ScanEnd(offset, false);
  };
  const close = (offset: number): void => {
    if (--depth === 0) throw new ScanEnd(offset + 1, /[}\]]/.test(source.charAt(offset)));
  };
  const onError = (_code: number, offset: number): never => {
    throw new ScanEnd(offset, false);
  };
  try {
    visit(
      source,
      { onObjectBegin: open, onArrayBegin: open, onObjectEnd: close, onArrayEnd: close, onError },
      { disallowComments: true },
    );
  } catch (end) {
    if (end instanceof ScanEnd) return end;
    throw end;
  }
  return new ScanEnd(source.length, false);
}

/** Where broken JSON ends: at the bracket that balances its first, or before a line that `goesOn` refuses. */
function endOfBroken(source: string, goesOn: (offset: number) => boolean): number {
  let depth = 0;
  for (const { 0: sign, index } of source.matchAll(/[{}[\]\n]/g)) {
    if (sign === "\n" && !goesOn(index + 1)) return index;
    if (sign === "{" || sign === "[") depth++;
    else if (sign !== "\n" && --depth === 0) return index + 1;
  }
  return source.length;
}

function* partsOf(
  node: Node,
  source: string,
  at: number,
  path: string,
  name?: string,
  depth: number = 0,
): Iterable<Part> {
  const where = path ? `the JSON field ${shorten(path, LONGEST_NAME)}` : "the JSON";
  const span = { start: at + node.offset, end: at + node.offset + node.length };
  if (node.type === "string") yield { text: node.value, name, where, ...span };
  // An object is offered as it was written, with any repeated key.
  if (node.type === "object") {
    const text = source.slice(node.offset, depth === 0 ? undefined : node.offset + node.length);
    yield { text, name, where, isLeaf: true, isEmbedded: name !== undefined, ...span };
  }
  if (depth === LIMITS.nesting) return;
  for (const [index, child] of (node.children ?? []).entries()) {
    const [key, value] = child.type === "property" ? (child.children ?? []) : [undefined, child];
    const childPath = pathTo(path, key?.value ?? index);
    if (value) yield* partsOf(value, source, at, childPath, key?.value, depth + 1);
  }
}

function treeOf(source: string): Node | undefined {
  try {
    return parseTree(source);
  } catch {
    // Nested so deep that the parser ran out of stack.
    return undefined;
  }
}

export function* jsonValues(text: string): Iterable<Part> {
  const opening = /\{\s*"|^\[\s*["{]/g;
  let rereadBudget = MOST_REREADS * text.length;
  for (let match = opening.exec(text); match; match = opening.exec(text)) {
    const start = match.index;
    const rest = text.slice(start);
    const { offset, isWhole } = scan(rest);
    let length = offset;
    if (!isWhole && rereadBudget > 0) {
      const wrapped = rest.slice(
        0,
        endOfBroken(rest.slice(0, LIMITS.creqCharacters), () => true),
      );
      rereadBudget -= wrapped.length;
      const joined = joinLines(wrapped);
      const end = start + wrapped.length;
      if (joined !== wrapped && scan(joined).isWhole)
        yield { text: joined, where: "wrapped lines", note: wrappedLines("JSON"), start, end };
      length = endOfBroken(rest, (next) => {
        JSON_LINE.lastIndex = next;
        return JSON_LINE.test(rest) || (next < offset && rest[next] !== "{");
      });
      rereadBudget -= length;
    }
    const source = rest.slice(0, length);
    const tree = treeOf(source);
    if (tree) yield* partsOf(tree, source, start, "");
    // JSON that was put into a string unescaped starts just before the error that it causes.
    opening.lastIndex = start + Math.max(1, isWhole ? offset : Math.min(length, offset - 2));
  }
}
