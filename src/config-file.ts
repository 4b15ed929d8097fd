import { readFileSync } from "node:fs";
import { type Document, isMap, isNode, isScalar, LineCounter, parseDocument, visit } from "yaml";
import { z } from "zod";
import { didYouMean } from "./nearest.js";
import { decodeText } from "./protocol/charset.js";
import { messageOf, UserError } from "./user-error.js";

const MOST_PROBLEMS = 20;

function suggest(word: string, known: string[]): string {
  return didYouMean(word, known) || ` Use one of: ${known.join(", ")}.`;
}

/** An object that refuses a key it does not know, and names the nearest one. */
export function section<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  const describe = (key: string): string => `"${key}" is not a known key.${suggest(key, Object.keys(shape))}`;
  return z.strictObject(shape, {
    error: (issue) => (issue.code === "unrecognized_keys" ? issue.keys.map(describe).join(" ") : undefined),
  });
}

/** Text that a user may well write without quotes, such as a card number. */
export function textMatching(pattern: RegExp, expected: string): z.ZodType<string, string | number> {
  return z
    .union([z.string(), z.number()], {
      error: (issue) => (issue.input === undefined ? undefined : `must be ${expected}.`),
    })
    .refine(
      (value) => typeof value === "string" || value <= Number.MAX_SAFE_INTEGER,
      "must be in quotes, or it loses digits.",
    )
    .transform(String)
    .pipe(z.string().regex(pattern, `must be ${expected}.`))
    .meta({ pattern: pattern.source });
}

export const cardNumber: z.ZodType<string, string | number> = textMatching(/^\d{13,19}$/, "13 to 19 digits");

/** Plain words for the mistakes that zod describes in its own terms. */
export function explainIssue(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.input === undefined) return "is missing.";
  if (issue.code !== "invalid_value") return undefined;
  return `${JSON.stringify(issue.input)} is not allowed.${suggest(String(issue.input), issue.values.map(String))}`;
}

function describeIssue({ path, message }: z.core.$ZodIssue): string {
  return `${path.length ? `${z.core.toDotPath(path)}: ` : ""}${message}`;
}

/** Checks what came in a request. */
export function parseInput<Output>(schema: z.ZodType<Output>, input: unknown): Output {
  const { data, error } = schema.safeParse(input, { error: explainIssue });
  if (error) throw new UserError(error.issues.slice(0, MOST_PROBLEMS).map(describeIssue).join(" "));
  return data;
}

export function readUserFile(path: string): Buffer {
  try {
    return readFileSync(path === "-" ? 0 : path);
  } catch (cause) {
    throw new UserError(`Cannot read ${path}: ${messageOf(cause)}`);
  }
}

function offsetOf(document: Document, issue: z.core.$ZodIssue): number {
  for (let depth = issue.path.length; depth >= 0; depth--) {
    const node = document.getIn(issue.path.slice(0, depth), true);
    if (!isNode(node)) continue;
    const keys = issue.code === "unrecognized_keys" && isMap(node) ? node.items.map((pair) => pair.key) : [];
    const unknown = keys.filter(isScalar).find((key) => "keys" in issue && issue.keys.includes(String(key.value)));
    return (unknown ?? node).range?.[0] ?? 0;
  }
  return 0;
}

/** A number that would not survive as one (19 digits, a leading zero) stays the text that the user wrote. */
function keepEveryDigit(document: Document): void {
  visit(document, {
    Scalar(_, node) {
      const isChanged =
        typeof node.value === "number" && (String(node.value) !== node.source || !Number.isSafeInteger(node.value));
      if (isChanged && /^\d+$/.test(node.source ?? "")) node.value = node.source;
    },
  });
}

/** Reads YAML or JSON as people save it. Each mistake is reported with its line. */
export function parseConfig<Output>(bytes: Buffer, name: string, schema: z.ZodType<Output>): Output {
  const text = decodeText(bytes).replace(/\r\n?/g, "\n");
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, prettyErrors: false, merge: true, logLevel: "error" });
  const fail = (problems: [offset: number, message: string][]): never => {
    const lines = problems.map(([offset, message]) => `${name}, line ${lineCounter.linePos(offset).line}: ${message}`);
    throw new UserError(lines.slice(0, MOST_PROBLEMS).join("\n"));
  };
  if (text.includes("\uFFFD")) fail([[text.indexOf("\uFFFD"), "this is neither UTF-8 nor UTF-16. Save it as UTF-8."]]);
  if (document.errors.length > 0) fail(document.errors.map(({ pos, message }) => [pos[0], message]));
  keepEveryDigit(document);
  let content: unknown;
  try {
    content = document.toJS() ?? {};
  } catch (cause) {
    fail([[0, messageOf(cause)]]);
  }
  const { data, error } = schema.safeParse(content, { error: explainIssue });
  if (!error) return data;
  return fail(error.issues.map((issue) => [offsetOf(document, issue), describeIssue(issue)]));
}
