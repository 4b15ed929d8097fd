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

// The attempt's own id, which 1.0.2 sends as the acctID, counts as a key with no name.
const HAS_KEY = `(EXISTS (
  SELECT 1 FROM attempt_keys WHERE value IN (SELECT value FROM json_each(?))
    AND started_at = a.started_at AND attempt_seq = a.seq AND name = coalesce(?, name))
  OR (? IS NULL AND a.id IN (SELECT lower(value) FROM json_each(?))))`;

function conditionsOf({ run, case: caseId, verdict, card, merchant, keys = [] }: Filter): Sql[] {
  const conditions: Sql[] = [["r.name IS NOT NULL"]];
  if (run !== undefined) conditions.push(["r.name = ?", run]);
  if (caseId !== undefined) conditions.push(["a.case_id = ? COLLATE NOCASE", caseId]);
  if (verdict !== undefined) conditions.push(["a.verdict = ?", verdict]);
  // A stored card may be masked, so a * in it stands for any digit.
  if (card !== undefined) conditions.push(["(? GLOB replace(a.card, '*', '?') OR substr(a.card, -4) = ?)", card, card]);
  if (merchant !== undefined)
    conditions.push(["(fold(a.merchant_id) = fold(?) OR instr(fold(a.merchant_name), fold(?)))", merchant, merchant]);
  for (const { name = null, values } of keys) {
    const list = JSON.stringify(values);
    conditions.push([HAS_KEY, list, name, name, list]);
  }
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

/** Two runs may differ in letter case alone, so the exact name comes first. */
function withKnownRun(db: Connection, filter: Filter): Filter {
  if (filter.run === undefined) return filter;
  const sql = "SELECT name FROM runs WHERE name = @run COLLATE NOCASE ORDER BY name = @run DESC LIMIT 1";
  return { ...filter, run: db.get<{ name: string }>(sql, { run: filter.run })?.name ?? filter.run };
}

function placesOf(db: Connection, asked: Filter, limit: number): Place[] {
  const filter = withKnownRun(db, asked);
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

/** How many attempts match, up to `most`. The bound keeps a count as cheap in a large log as in a small one. */
export const countAttempts = (db: Connection, filter: Filter, most: number): number =>
  placesOf(db, filter, most).length;
