import * as z from "zod";
import { HAS_MESSAGE_ID } from "./attempts.js";
import type { Log } from "./log.js";
import { type Attempt, VERDICTS } from "./model.js";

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
    // An xid that is pasted into a URL has its + read as a space.
    xid: z
      .string()
      .max(200)
      .transform((xid) => xid.replace(/(?<==)\s+$/, "").replaceAll(" ", "+")),
    messageId: text,
    from: time.describe("ISO 8601; UTC unless it has a zone"),
    to: time.describe("ISO 8601; UTC unless it has a zone"),
    before: z.coerce.number().int().describe("The `next` of the page before"),
  })
  .partial();

export type Filter = z.output<typeof filterSchema>;

const CONDITIONS: Record<keyof Filter, string> = {
  run: "r.name = ?",
  case: "a.case_id = ? COLLATE NOCASE",
  verdict: "a.verdict = ?",
  // A stored card may be masked, so a * in it stands for any digit.
  card: "(? GLOB replace(a.card, '*', '?') OR substr(a.card, -4) = ?)",
  merchant: "(a.merchant_id = ? OR instr(lower(a.merchant_name), lower(?)))",
  xid: "a.xid = ?",
  messageId: HAS_MESSAGE_ID,
  from: "a.started_at >= ?",
  to: "a.started_at <= ?",
  before: "a.seq < ?",
};

/** One page of attempts, newest first. `next` is the `before` of the following page. */
export function searchAttempts(log: Log, filter: Filter, limit: number): { attempts: Attempt[]; next: number | null } {
  log.assertTrustworthy();
  const names = (Object.keys(CONDITIONS) as (keyof Filter)[]).filter((name) => filter[name] !== undefined);
  const values = names.flatMap((name) => CONDITIONS[name].match(/(?<!')\?/g)?.map(() => filter[name]) ?? []);
  const found = log.attempts.where(names.map((name) => CONDITIONS[name]).join(" AND ") || "1", values, limit + 1);
  const attempts = found.slice(0, limit);
  return { attempts, next: found.length > limit ? (attempts.at(-1)?.seq ?? null) : null };
}
