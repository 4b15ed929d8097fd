import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { createGzip } from "node:zlib";
import { LRUCache } from "lru-cache";
import type { Fields } from "../../protocol/v2/message.js";
import type { Version } from "../../protocol/v2/versions.js";
import type { Change } from "./pres.js";
import { presFor } from "./pres.js";

export const FILLER_COUNT = 50_000;
const BATCH = 1000;

/** The ranges that make a PRes large. They begin with 98, which no scheme's cards do. */
export function fillerChanges(action: Change["action"], first: number, count: number): Change[] {
  return Array.from({ length: count }, (_, index) => {
    const prefix = String(98_000_000 + first + index);
    return { range: { begin: prefix.padEnd(16, "0"), end: prefix.padEnd(16, "9") }, action };
  });
}

/** The filler is up to 12 MB of JSON. All answers share one copy, so that many at once take no more memory than one. */
const fillers = new LRUCache<string, Buffer[]>({ max: 3 });

function fillerOf(version: Version, action: Change["action"]): Buffer[] {
  const key = `${version} ${action}`;
  const batchOf = (_: unknown, index: number): Buffer => {
    const { cardRangeData } = presFor(version, {}, "", fillerChanges(action, index * BATCH, BATCH));
    return Buffer.from(`,${JSON.stringify(cardRangeData).slice(1, -1)}`);
  };
  const filler = fillers.get(key) ?? Array.from({ length: FILLER_COUNT / BATCH }, batchOf);
  fillers.set(key, filler);
  return filler;
}

/** The chunks of a PRes's body, with the filler at the end of its cardRangeData. */
export function withFiller(pres: Fields, version: Version, action: Change["action"]): Buffer[] {
  const { cardRangeData = [], ...head } = pres;
  const start = JSON.stringify({ ...head, cardRangeData }).slice(0, -"]}".length);
  const [first = Buffer.alloc(0), ...rest] = fillerOf(version, action);
  return [Buffer.from(start), start.endsWith("[") ? first.subarray(1) : first, ...rest, Buffer.from("]}")];
}

export const gzipChunks = (chunks: Buffer[]): Promise<Buffer> => buffer(Readable.from(chunks).pipe(createGzip()));
