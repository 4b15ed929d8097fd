// What a run's next PReq gets, for a 3DS Server whose DS URL cannot take a query.
import { LRUCache } from "lru-cache";
import type { Simulator } from "../../http/simulator.js";

export const PRES_KINDS = ["large", "empty"] as const;
export type PresKind = (typeof PRES_KINDS)[number];

/** A tester that was stopped must not leave a faulty PRes for the shop's next refresh. */
export const ANNOUNCED_FOR_SECONDS = 300;
/** The PReq that brings the large PRes's serial number back must not be told that all those ranges are gone. */
const PREQS: Record<PresKind, number> = { large: 2, empty: 1 };

const announced = new WeakMap<Simulator, LRUCache<string, PresKind[]>>();

export function announcePres(simulator: Simulator, run: string, kind: PresKind | null): void {
  const byRun = announced.get(simulator) ?? new LRUCache({ max: 1000, ttl: ANNOUNCED_FOR_SECONDS * 1000 });
  announced.set(simulator, byRun);
  byRun.set(run, kind ? Array(PREQS[kind]).fill(kind) : []);
}

export const takeAnnouncedPres = (simulator: Simulator, run: string): PresKind | undefined =>
  announced.get(simulator)?.get(run)?.shift();
