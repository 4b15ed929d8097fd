// YAML guesses each value's type from its looks, and so turns 1234.50 into 1234.5. Here the schema decides instead.
import type * as z from "zod";
import { explainIssue } from "./input.js";

/** A value that can be read as text, and as a number or a boolean. */
class Ambiguous {
  constructor(
    /** The reading to try first. */
    readonly usual: string | number | boolean,
    readonly other: string | number | boolean,
  ) {}
}

/** `source` is a scalar as it was typed, and `value` what YAML made of it. */
export function readingsOf(source: string, value: unknown): unknown {
  if (typeof value === "boolean") return new Ambiguous(value, source);
  if (typeof value === "number") {
    const survives = String(value) === source && Math.abs(value) <= Number.MAX_SAFE_INTEGER;
    return survives ? new Ambiguous(value, source) : new Ambiguous(source, value);
  }
  if (typeof value !== "string") return value;
  if (/^(true|false)$/i.test(value)) return new Ambiguous(value, value.toLowerCase() === "true");
  return /^-?\d{1,15}(\.\d+)?$/.test(value) ? new Ambiguous(value, Number(value)) : value;
}

const keyOf = (path: PropertyKey[]): string => JSON.stringify(path.map(String));

/** The content with each value in its usual reading, but for those at the paths in `others`. */
function resolve(content: unknown, others: Set<string>, path: PropertyKey[] = []): unknown {
  if (content instanceof Ambiguous) return others.has(keyOf(path)) ? content.other : content.usual;
  if (Array.isArray(content)) return content.map((item, index) => resolve(item, others, [...path, index]));
  if (typeof content !== "object" || content === null) return content;
  return Object.fromEntries(Object.entries(content).map(([key, item]) => [key, resolve(item, others, [...path, key])]));
}

/** Where a value has another type than the schema wants. Text in a wrong format is not read anew: 4.0E+15 is no card. */
function wronglyTyped(issues: z.core.$ZodIssue[], above: PropertyKey[] = []): string[] {
  return issues.flatMap((issue) => {
    const path = [...above, ...issue.path];
    if (issue.code === "invalid_union") return [keyOf(path), ...wronglyTyped(issue.errors.flat(), path)];
    return issue.code === "invalid_type" || issue.code === "invalid_value" ? [keyOf(path)] : [];
  });
}

/** Checks content whose scalars went through `readingsOf`. */
export function parseAsTyped<Output>(schema: z.ZodType<Output>, content: unknown): z.ZodSafeParseResult<Output> {
  const parse = (others: string[]): z.ZodSafeParseResult<Output> =>
    schema.safeParse(resolve(content, new Set(others)), { error: explainIssue });
  const first = parse([]);
  if (first.success) return first;
  const doubtful = wronglyTyped(first.error.issues);
  const second = parse(doubtful);
  if (second.success) return second;
  // A value that is wrong either way is reported as it was written.
  const stillWrong = new Set(wronglyTyped(second.error.issues));
  return parse(doubtful.filter((path) => !stillWrong.has(path)));
}
