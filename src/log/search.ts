import type { Log } from "./log.js";
import type { Attempt } from "./model.js";

export interface Filter {
  run?: string;
  case?: string;
  verdict?: string;
  /** A whole number, or its last four digits. */
  card?: string;
  /** A merID, or part of a merchant's name. */
  merchant?: string;
  xid?: string;
  messageId?: string;
  from?: number;
  to?: number;
  /** From the page before. */
  before?: number;
}

const CONDITIONS: Record<keyof Filter, string> = {
  run: "r.name = ?",
  case: "a.case_id = ? COLLATE NOCASE",
  verdict: "a.verdict = ?",
  // A stored card may be masked, so a * in it stands for any digit.
  card: "(? GLOB replace(a.card, '*', '?') OR substr(a.card, -4) = ?)",
  merchant: "(a.merchant_id = ? OR instr(lower(a.merchant_name), lower(?)))",
  xid: "a.xid = ?",
  messageId: "a.message_id = ?",
  from: "a.started_at >= ?",
  to: "a.started_at <= ?",
  before: "a.seq < ?",
};

/** One page of attempts, newest first. `next` is the `before` of the following page. */
export function searchAttempts(log: Log, filter: Filter, limit: number): { attempts: Attempt[]; next: number | null } {
  log.assertTrustworthy();
  const names = (Object.keys(CONDITIONS) as (keyof Filter)[]).filter((name) => filter[name] !== undefined);
  const values = names.flatMap((name) => (name === "card" || name === "merchant" ? [filter[name], filter[name]] : [filter[name]]));
  const found = log.attempts.where(names.map((name) => CONDITIONS[name]).join(" AND ") || "1", values, limit + 1);
  const attempts = found.slice(0, limit);
  return { attempts, next: found.length > limit ? (attempts.at(-1)?.seq ?? null) : null };
}
