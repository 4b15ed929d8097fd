import * as z from "zod";
import { storedKey } from "../log/log.js";
import type { Filter } from "../log/model.js";
import { Masker } from "../masking/masker.js";
import { KEYS } from "../protocol/protocols.js";
import { VERDICTS } from "../verdict/attempt.js";

const text = z.string().trim().max(200);
// A time with no zone, as a browser's field gives it, is UTC like every time in the log.
const time = text
  .transform((value) => Date.parse(/T[\d:.]+$/.test(value) ? `${value}Z` : value))
  .refine((parsed) => !Number.isNaN(parsed), "must be a time such as 2026-01-31T14:00.");

export const filterSchema = z
  .object({
    run: text,
    case: text,
    verdict: z.enum(VERDICTS),
    card: text.transform((card) => card.replace(/[\s-]/g, "")).describe("A whole number, or its last four digits"),
    merchant: text.describe("A merID, or part of a merchant's name"),
    id: text.describe("Any of the ids that follow"),
    ...Object.fromEntries(Object.entries(KEYS).map(([name, label]) => [name, z.string().max(200).describe(label)])),
    from: time.describe("ISO 8601; UTC unless it has a zone"),
    to: time.describe("ISO 8601; UTC unless it has a zone"),
    before: z.coerce.number().int().describe("The `next` of the page before"),
  })
  .partial();

/** An id in base64 that is pasted into a URL has its + read as a space, and one with a card in it is stored masked. */
const spellingsOf = (id: string): string[] => [
  id.trim(),
  id.replace(/(?<==)\s+$/, "").replaceAll(" ", "+"),
  storedKey(new Masker(() => false), id.trim()),
];

export function filterOf({ id, ...query }: z.output<typeof filterSchema>): Filter {
  const named = Object.keys(KEYS).flatMap((name) => {
    const value = (query as Record<string, unknown>)[name];
    return typeof value === "string" ? [{ name, values: spellingsOf(value) }] : [];
  });
  return { ...query, keys: id ? [...named, { values: spellingsOf(id) }] : named };
}
