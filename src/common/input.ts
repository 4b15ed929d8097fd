// Schemas and plain-word complaints for what users type: flags, requests and files.
import { isIP } from "node:net";
import * as z from "zod";
import { toDotPath } from "zod/v4/core";
import { didYouMean } from "./nearest.js";
import { withoutBrackets } from "./urls.js";
import { UserError } from "./user-error.js";

export const MOST_PROBLEMS = 20;

function suggest(word: string, known: string[]): string {
  return didYouMean(word, known) || ` Use one of: ${known.join(", ")}.`;
}

/** An object that refuses a key it does not know, and names the nearest one. */
export function section<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  const describe = (key: string): string => `"${key}" is not a known key.${suggest(key, Object.keys(shape))}`;
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === "unrecognized_keys" ? issue.keys.slice(0, MOST_PROBLEMS).map(describe).join(" ") : undefined,
  });
}

/** Text that a user may well write without quotes. */
function textOrNumber(expected: string): z.ZodType<string, string | number> {
  return z
    .union([z.string(), z.number()], {
      error: (issue) => (issue.input === undefined ? undefined : `must be ${expected}.`),
    })
    .refine(
      (value) => typeof value === "string" || value <= Number.MAX_SAFE_INTEGER,
      "must be in quotes, or it loses digits.",
    )
    .transform(String);
}

export function textMatching(pattern: RegExp, expected: string): z.ZodType<string, string | number> {
  return textOrNumber(expected)
    .pipe(z.string().regex(pattern, `must be ${expected}.`))
    .meta({ pattern: pattern.source });
}

const CARD_DIGITS = "13 to 19 digits";

function explainCard({ input }: { input?: unknown }): string {
  if (!/^\d([.,]\d+)?E\+?\d+$/i.test(String(input))) return `must be ${CARD_DIGITS}.`;
  return `a spreadsheet has turned this card into ${input}, and lost its digits. Format the cell as text, and type the card again.`;
}

/** It may be written in groups, as on the card. */
export const cardNumber: z.ZodType<string, string | number> = textOrNumber(CARD_DIGITS)
  .transform((text) => text.trim().replace(/(?<=\d)[\s-]+(?=\d)/g, ""))
  .pipe(z.string().regex(/^\d{13,19}$/, { error: explainCard }))
  .meta({ pattern: "^(\\d[ -]?){12,18}\\d$" });

/** Plain words for the mistakes that zod describes in its own terms. */
export function explainIssue(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.input === undefined) return "is missing.";
  if (issue.input === null || issue.input === "") return "has no value.";
  if (issue.code !== "invalid_value") return undefined;
  return `${JSON.stringify(issue.input)} is not allowed.${suggest(String(issue.input), issue.values.map(String))}`;
}

export function describeIssue({ path, message }: z.core.$ZodIssue): string {
  return `${path.length ? `${toDotPath(path)}: ` : ""}${message}`;
}

/** Checks what came in a request. */
export function parseInput<Output>(schema: z.ZodType<Output>, input: unknown): Output {
  const { data, error } = schema.safeParse(input, { error: explainIssue });
  if (error) throw new UserError(error.issues.slice(0, MOST_PROBLEMS).map(describeIssue).join(" "));
  return data;
}

const isHostName = (host: string): boolean => isIP(host) !== 0 || /^(\*\.)?\w([\w.-]{0,251}\w)?$/.test(host);

export const hostList = z
  .union([z.string(), z.array(z.string())])
  .transform((hosts) =>
    [hosts]
      .flat()
      .flatMap((each) => each.toLowerCase().split(/[\s,]+/))
      .filter(Boolean)
      .map(withoutBrackets),
  )
  .refine((hosts) => hosts.every(isHostName), "must be host names or addresses, with no scheme or port.");
