import type { Attempt } from "../verdict/attempt.js";
import type { Attempts } from "./attempts.js";
import type { Connection } from "./connection.js";
import type { Filter } from "./model.js";
import { type Path, pathsFor, type Sql } from "./search-paths.js";

interface Place {
  startedAt: number;
  seq: number;
}

/** The times within which a page lies, and the place where the page before it ended. */
interface Span {
  first: number;
  last: number;
  end: Place;
}

const RUN = `
  SELECT r.id, sum(c.attempts) - r.pruned_attempts AS size,
    min((SELECT min(started_at) FROM attempts WHERE run_id = r.id AND case_id = c.case_id)) AS first,
    max((SELECT max(started_at) FROM attempts WHERE run_id = r.id AND case_id = c.case_id)) AS last
  FROM runs r JOIN cases c ON c.run_id = r.id WHERE r.name = ? GROUP BY r.id`;
type RunSpan = Record<"id" | "size" | "first" | "last", number>;

// The attempt that ended the page before may have been pruned since.
const TIME_OF_PLACE = "SELECT started_at AS startedAt FROM attempts WHERE seq <= ? ORDER BY seq DESC LIMIT 1";

const HAS_KEY = `EXISTS (
  SELECT 1 FROM attempt_keys WHERE value IN (SELECT value FROM json_each(?))
    AND started_at = a.started_at AND attempt_seq = a.seq AND name = coalesce(?, name))`;

function conditionsOf({ run, case: caseId, verdict, card, merchant, keys = [] }: Filter): Sql[] {
  const conditions: Sql[] = [["r.name IS NOT NULL"]];
  if (run !== undefined) conditions.push(["r.name = ?", run]);
  if (caseId !== undefined) conditions.push(["a.case_id = ? COLLATE NOCASE", caseId]);
  if (verdict !== undefined) conditions.push(["a.verdict = ?", verdict]);
  // A stored card may be masked, so a * in it stands for any digit.
  if (card !== undefined) conditions.push(["(? GLOB replace(a.card, '*', '?') OR substr(a.card, -4) = ?)", card, card]);
  if (merchant !== undefined)
    conditions.push(["(a.merchant_id = ? OR instr(lower(a.merchant_name), lower(?)))", merchant, merchant]);
  for (const { name = null, values } of keys) conditions.push([HAS_KEY, JSON.stringify(values), name]);
  return conditions;
}

function readPath(db: Connection, path: Path, filter: Filter, span: Span, limit: number): Place[] {
  const [time, seq] = path.order ?? ["a.started_at", "a.seq"];
  const conditions: Sql[] = [
    path.where,
    [`${time} BETWEEN ? AND ?`, span.first, span.last],
    [`(${time} < ? OR ${seq} < ?)`, span.end.startedAt, span.end.seq],
    ...conditionsOf(filter),
  ];
  const sql = `
    SELECT ${time} AS startedAt, ${seq} AS seq FROM ${path.from} CROSS JOIN runs r ON r.id = a.run_id
    WHERE ${conditions.map(([text]) => text).join(" AND ")} ORDER BY ${time} DESC, ${seq} DESC LIMIT +?`;
  return db.all<Place>(sql, ...conditions.flatMap(([, ...values]) => values), limit);
}

function placesOf(db: Connection, filter: Filter, limit: number): Place[] {
  const { from = -Infinity, to = Infinity, before } = filter;
  const run = filter.run === undefined ? undefined : db.get<RunSpan>(RUN, filter.run);
  const endsAt = before === undefined ? Infinity : db.get<Place>(TIME_OF_PLACE, before)?.startedAt;
  if (endsAt === undefined || (filter.run !== undefined && !run)) return [];
  const span: Span = {
    first: Math.max(from, run?.first ?? from),
    last: Math.min(to, endsAt, run?.last ?? to),
    end: { startedAt: endsAt, seq: before ?? 0 },
  };
  let found: Place[] = [];
  for (const path of pathsFor(db, filter, run)) {
    const distinct = new Map([...found, ...readPath(db, path, filter, span, limit)].map((place) => [place.seq, place]));
    found = [...distinct.values()].sort((a, b) => b.startedAt - a.startedAt || b.seq - a.seq).slice(0, limit);
    // Nothing older can make a full page any more.
    span.first = found[limit - 1]?.startedAt ?? span.first;
  }
  return found;
}

/** One page of attempts, newest first. */
export interface Page {
  attempts: Attempt[];
  /** The `before` of the following page. */
  next: number | null;
}

export function searchAttempts(db: Connection, attempts: Attempts, filter: Filter, limit: number): Page {
  const found = placesOf(db, filter, limit + 1);
  const page = found.slice(0, limit);
  return { attempts: attempts.at(page), next: found.length > limit ? (page.at(-1)?.seq ?? null) : null };
}
