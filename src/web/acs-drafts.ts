// What was typed on a page of "Test an ACS" before another case was picked. A URL may hold a secret, so none reaches the disk.
import { randomUUID } from "node:crypto";
import { LRUCache } from "lru-cache";

export type Typed = Record<string, string>;

const drafts = new LRUCache<string, Typed>({
  max: 200,
  maxSize: 4_000_000,
  sizeCalculation: (typed) => JSON.stringify(typed).length,
});

/** Gives the draft's random id. */
export function saveDraft(typed: Typed): string {
  const id = randomUUID();
  drafts.set(id, typed);
  return id;
}

/** A draft that is lost leaves the URL empty, and never puts another ACS's in its place. */
export const draftWithId = (id: string): Typed => drafts.get(id) ?? {};
