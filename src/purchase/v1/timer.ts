import { error, type Finding } from "../../common/finding.js";
import type { Call } from "../../http/call.js";
import type { Simulator } from "../../http/simulator.js";

/** The test plan's least time that an MPI waits for the DS. */
export const MPI_TIMER_SECONDS = 10;
/** An MPI starts its timer before its request arrives. */
export const LEAST_WAIT_SEEN = 9500;
/** A connection and its TLS handshake take several of our turns, and a stall can hold up each. */
const CONNECTING = 3000;

/** The earliest that the MPI can have started its timer for this call, given our own lag. */
export function timerStartOf({ lag }: Simulator, call: Call): number {
  return Math.min(call.earliestAt, Date.now() - lag.since(call.at - CONNECTING), call.at);
}

export const showSeconds = (milliseconds: number): string => `${(Math.floor(milliseconds / 100) / 10).toFixed(1)} s`;

/** `waited` is how long, in words. */
export function timerTooShort(waited: string): Finding {
  return error("timer.too-short", "Timer", {
    message: `The MPI gave up on the DS after ${waited}.`,
    actual: waited,
    expected: `${MPI_TIMER_SECONDS} s or more`,
    fix: `Set the MPI's timeout for the DS to at least ${MPI_TIMER_SECONDS} s, in any proxy between them too.`,
  });
}

export function checkTimer(waitedMs: number): Finding[] {
  return waitedMs >= LEAST_WAIT_SEEN ? [] : [timerTooShort(showSeconds(waitedMs))];
}
