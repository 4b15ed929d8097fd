import { createHash } from "node:crypto";
import type { Log } from "../../log/log.js";
import type { Range } from "./ranges.js";

/** What a 3DS Server's cache holds after a PRes. */
export interface Snapshot {
  ranges: Range[];
  isLarge: boolean;
}

/** Apart from the serial numbers of 1.0.2, which the log keeps in the same place. */
const keyOf = (serial: string): string => `emv-${serial}`;

/** The same ranges have the same number, also after a restart. */
export function serialOf(snapshot: Snapshot): string {
  return String(1e12 + (createHash("sha256").update(JSON.stringify(snapshot)).digest().readUIntBE(0, 6) % 9e12));
}

export function snapshotAt(log: Log, run: string, serial: string): Snapshot | undefined {
  return JSON.parse(log.runs.rangesAt(run, keyOf(serial)) ?? "null") ?? undefined;
}

export function keepSnapshot(log: Log, run: string, snapshot: Snapshot): void {
  log.runs.keepRanges(run, keyOf(serialOf(snapshot)), JSON.stringify(snapshot));
}
