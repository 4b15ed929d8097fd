import { isUtf8 } from "node:buffer";
import { readFileSync } from "node:fs";
import iconv from "iconv-lite";
import type { Document, Node, YAMLError } from "yaml";
import type * as z from "zod";
import { parseAsTyped, readingsOf } from "./as-typed.js";
import { describeIssue, MOST_PROBLEMS } from "./input.js";
import { LIMITS } from "./limits.js";
import { decodeText, sniffEncoding } from "./text.js";
import { messageOf, UserError } from "./user-error.js";

type Yaml = typeof import("yaml");
type Problem = [offset: number, message: string];

export function readUserFile(path: string): Buffer {
  try {
    return readFileSync(path === "-" ? 0 : path);
  } catch (cause) {
    throw new UserError(`Cannot read ${path}: ${messageOf(cause)}`);
  }
}

function offsetOf({ isMap, isNode, isScalar }: Yaml, document: Document, issue: z.core.$ZodIssue): number {
  for (let depth = issue.path.length; depth >= 0; depth--) {
    const node = document.getIn(issue.path.slice(0, depth), true);
    if (!isNode(node)) continue;
    const keys = issue.code === "unrecognized_keys" && isMap(node) ? node.items.map((pair) => pair.key) : [];
    const unknown = keys.filter(isScalar).find((key) => "keys" in issue && issue.keys[0] === String(key.value));
    return (unknown ?? node).range?.[0] ?? 0;
  }
  return 0;
}

/** Keeps what was typed beside what YAML made of it. A key is always text. */
function keepAsTyped({ visit }: Yaml, document: Document): void {
  visit(document, {
    Scalar(role, node) {
      const { value, source = String(value) } = node;
      if (role !== "key") node.value = readingsOf(source, value);
      else if (typeof value === "number" || typeof value === "boolean") node.value = source;
    },
  });
}

/** The parser's own check compares each key with every other, which takes seconds for thousands of keys. */
function findRepeatedKey({ visit, isScalar }: Yaml, document: Document): Problem | undefined {
  let problem: Problem | undefined;
  visit(document, {
    Map(_role, map) {
      const seen = new Set<unknown>();
      for (const key of map.items.map((pair) => pair.key).filter(isScalar)) {
        if (seen.has(key.value)) problem ??= [key.range?.[0] ?? 0, `the key "${key.source}" is given twice.`];
        seen.add(key.value);
      }
    },
  });
  return problem;
}

/**
 * Puts each anchor's node in the place of its aliases. The parser would search the document for each alias, and refuse
 * over 100 of them. What must be bounded is the size that they expand to.
 */
function expandAliases({ isAlias, isCollection, isNode, isPair }: Yaml, document: Document): Problem | undefined {
  const anchors = new Map<string, { node: Node; size?: number }>();
  let [values, copied] = [0, 0];
  let problem: Problem | undefined;

  const expand = (node: unknown): unknown => {
    if (isPair(node)) return Object.assign(node, { key: expand(node.key), value: expand(node.value) });
    if (!isNode(node)) return node;
    if (isAlias(node)) {
      const { node: target, size } = anchors.get(node.source) ?? {};
      const offset = node.range?.[0] ?? 0;
      if (!target) problem ??= [offset, `no anchor &${node.source} stands before this alias.`];
      else if (size === undefined)
        problem ??= [offset, `the anchor &${node.source} is used inside itself, which is circular.`];
      copied += size ?? 0;
      if (copied > LIMITS.aliasedValues)
        problem ??= [offset, `the aliases expand to over ${LIMITS.aliasedValues} values.`];
      return target;
    }
    const [before, anchor] = [values++ + copied, { node }];
    if (node.anchor) anchors.set(node.anchor, anchor);
    if (isCollection(node)) node.items = node.items.map(expand);
    Object.assign(anchor, { size: values + copied - before });
    return node;
  };
  expand(document.contents);
  return problem;
}

/**
 * A file that is not Unicode is read as Windows-1252 if it looks Western: no UTF-8 in it, and no word made of high bytes
 * alone. Any other keeps its U+FFFD, and is refused.
 */
function decodeFile(bytes: Buffer): string {
  const text = decodeText(bytes);
  if (sniffEncoding(bytes) || isUtf8(bytes)) return text;
  const isWestern = !/[^\p{ASCII}\uFFFD]|\uFFFD{4}/u.test(text);
  return isWestern ? iconv.decode(bytes, "windows-1252") : text;
}

const NO_BREAK_SPACE: [RegExp, string] = [/(?<=^ *|:)\u00a0/m, "this is a no-break space. Use a plain one."];

/** Mistakes that are hard to see, and that the parser reports as something else. */
const HIDDEN_MISTAKES: [RegExp, string][] = [
  [/^```/m, "remove the code fence."],
  NO_BREAK_SPACE,
  [/(?<=^ *)\t(?=\t* *(- |\w+:))/m, "YAML is indented with spaces, not tabs."],
];

function explainSyntax(text: string, { pos, message }: YAMLError): Problem {
  const mistake = HIDDEN_MISTAKES.find(([pattern]) => pattern.test(text));
  return mistake ? [text.search(mistake[0]), mistake[1]] : [pos[0], `this is not valid YAML or JSON: ${message}`];
}

/** With a no-break space after its colon, a key and its value are valid YAML: one text, which then fits no schema. */
function explainIssue(text: string, offset: number, issue: z.core.$ZodIssue): Problem {
  const [pattern, advice] = NO_BREAK_SPACE;
  const isHidden = pattern.test(text.slice(offset).split("\n", 1)[0] ?? "");
  return [offset, isHidden && issue.code === "invalid_type" ? advice : describeIssue(issue)];
}

/** Reads YAML or JSON as people save it. Each mistake is reported with its line. */
export async function parseConfig<Output>(bytes: Buffer, name: string, schema: z.ZodType<Output>): Promise<Output> {
  // Most starts have no such file.
  const yaml = await import("yaml");
  const text = decodeFile(bytes).replace(/\r\n?/g, "\n");
  const lineCounter = new yaml.LineCounter();
  const document = yaml.parseDocument(text, {
    lineCounter,
    prettyErrors: false,
    merge: true,
    uniqueKeys: false,
    logLevel: "error",
  });
  const fail = (problems: Problem[]): never => {
    const lines = problems.map(([offset, message]) => `${name}, line ${lineCounter.linePos(offset).line}: ${message}`);
    throw new UserError(lines.join("\n"));
  };
  if (text.includes("\uFFFD"))
    fail([[text.indexOf("\uFFFD"), "this is not UTF-8, UTF-16 or Windows-1252. Save it as UTF-8."]]);
  const [syntaxError] = document.errors;
  if (syntaxError) fail([explainSyntax(text, syntaxError)]);
  if (!document.contents) fail([[0, "it is empty."]]);
  keepAsTyped(yaml, document);
  // A mistake is reported at the line where it is used, so the document keeps its aliases.
  const expanded = document.clone();
  const problem = findRepeatedKey(yaml, document) ?? expandAliases(yaml, expanded);
  if (problem) fail([problem]);
  let content: unknown;
  try {
    content = expanded.toJS();
  } catch (cause) {
    fail([[0, messageOf(cause)]]);
  }
  const { data, error } = parseAsTyped(schema, content);
  if (!error) return data;
  return fail(
    error.issues.slice(0, MOST_PROBLEMS).map((issue) => explainIssue(text, offsetOf(yaml, document, issue), issue)),
  );
}
