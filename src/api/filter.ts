import { unescape as unescapePercents } from "node:querystring";
import * as z from "zod";
import { storedKey } from "../log/log.js";
import type { Filter } from "../log/model.js";
import { Masker } from "../masking/masker.js";
import { KEYS } from "../protocol/protocols.js";
import { VERDICTS } from "../verdict/attempt.js";

const text = z.string().trim().max(200);

/** How many milliseconds a time covers: all of its day, its minute or its second, as far as it is written. */
function spanOf(value: string): number {
  if (/^\d{4}-\d\d-\d\d$/.test(value)) return 86_400_000;
  if (/:\d\d\.\d/.test(value)) return 1;
  return /\d:\d\d:\d\d/.test(value) ? 1000 : 60_000;
}

// A time with no zone, as a browser's field gives it, is UTC like every time in the log.
const parseTime = (value: string): number => Date.parse(/[T ]\d\d:[\d:.]+$/.test(value) ? `${value}Z` : value);

const time = (read: (value: string) => number): z.ZodType<number, string> =>
  text.transform(read).refine((parsed) => !Number.isNaN(parsed), "must be a time such as 2026-01-31T14:00.");

export const filterSchema = z
  .object({
    run: text,
    case: text,
    verdict: z.enum(VERDICTS),
    card: text.transform((card) => card.replace(/[\s-]/g, "")).describe("A whole number, or its last four digits"),
    merchant: text.describe("A merID, or part of a merchant's name"),
    id: text.describe("Any of the ids that follow, or the attempt's own"),
    ...Object.fromEntries(Object.entries(KEYS).map(([name, label]) => [name, z.string().max(200).describe(label)])),
    from: time(parseTime).describe("ISO 8601; UTC unless it has a zone"),
    to: time((value) => parseTime(value) + spanOf(value) - 1).describe(
      "The same. It includes all of its last day, minute or second",
    ),
    before: z.coerce.number().int().describe("The `next` of the page before"),
  })
  .partial();

/** An xid is stored in base64. An acquirer shows its 20 bytes in hex, and a merchant may know them as text. */
function asXid(id: string): string[] {
  const hex = id.replace(/^0x|[\s:]/gi, "");
  if (/^[\da-f]{40}$/i.test(hex)) return [Buffer.from(hex, "hex").toString("base64")];
  if (id.length === 27) return [`${id}=`];
  return Buffer.byteLength(id) === 20 ? [Buffer.from(id).toString("base64")] : [];
}

/** An id in base64 that is pasted into a URL has its + read as a space, and one with a card in it is stored masked. */
const spellingsOf = (id: string): string[] => [
  id.trim(),
  id.replace(/(?<==)\s+$/, "").replaceAll(" ", "+"),
  unescapePercents(id.trim()),
  storedKey(new Masker(() => false), id.trim()),
  ...asXid(id.trim()),
];

export function filterOf({ id, ...query }: z.output<typeof filterSchema>): Filter {
  const named = Object.keys(KEYS).flatMap((name) => {
    const value = (query as Record<string, unknown>)[name];
    return typeof value === "string" ? [{ name, values: spellingsOf(value) }] : [];
  });
  return { ...query, keys: id ? [...named, { values: spellingsOf(id) }] : named };
}
