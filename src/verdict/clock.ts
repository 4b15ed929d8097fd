import type { Outage } from "./expectations.js";
import type { LagMonitor } from "./lag-monitor.js";

/** After a lag, the requests that piled up take a few rounds of the event loop to be accepted and read. */
const CATCHING_UP = 250;
/** A connection and its TLS handshake take several rounds too, and a lag can hold up each. */
const CONNECTING = 3000;
/** A peer sits out a shorter lag. In a longer one it may give up, and its message is then lost as in a restart. */
const LAG_THAT_LOSES_MESSAGES = 3000;

/** The simulator saw something at `at`. It may have happened as early as `earliestAt`, and lain unread. */
export interface Sighting {
  at: number;
  earliestAt: number;
}

export type Ruling = "met" | "violated" | Outage;

/**
 * The clock rule, which every verdict on time goes through. Where a restart or a lag of the simulator could have
 * changed the result of a wait either way, the wait is inconclusive: it is no pass, and no fault of the peer's.
 */
export class Clock {
  constructor(
    private readonly lags: Pick<LagMonitor, "after">,
    private readonly startedAt: number = Date.now(),
  ) {}

  /** For an event that is noticed now. */
  sight(at: number = Date.now()): Sighting {
    return { at, earliestAt: this.lags.after(at - CATCHING_UP)[0]?.from ?? at };
  }

  /** For a request that is noticed now, where what counts is when its sender began to connect. */
  sightConnecting(at: number = Date.now()): Sighting {
    const lagged = this.lags.after(at - CONNECTING).reduce((sum, { from, to }) => sum + to - from, 0);
    return { at, earliestAt: Math.min(at - lagged, this.sight(at).earliestAt) };
  }

  /** How many milliseconds of the span the simulator was running. */
  running(since: number, until: number = Date.now()): number {
    const overlaps = this.lags.after(since).map(({ from, to }) => Math.min(to, until) - Math.max(from, since));
    return overlaps.reduce((left, overlap) => left - Math.max(0, overlap), until - since);
  }

  /** What may have kept a message from arriving, in either direction, since this time. */
  outageSince(time: number): Outage | undefined {
    if (time < this.startedAt) return "restart";
    const lags = this.lags.after(time - CATCHING_UP);
    return lags.some(({ from, to }) => to - from >= LAG_THAT_LOSES_MESSAGES) ? "lag" : undefined;
  }

  /** Whether a peer that had `limit` milliseconds from `since` was in time, given that its message was seen at `at`. */
  within(since: number, limit: number, at: number = Date.now()): Ruling {
    if (at - since <= limit) return "met";
    return this.outageSince(since) ?? (this.running(since, at) > limit ? "violated" : "lag");
  }

  /** Whether a wait may end. It grows by the lags in it, since a message that came in time may still lie unread. */
  isOver(since: number, limit: number, now: number = Date.now()): boolean {
    return this.running(since, now) > limit;
  }

  /** Whether a peer's own timer ran for `limit` milliseconds or more between the two sightings. */
  atLeast(start: Sighting, limit: number, end: Sighting = this.sight()): Ruling {
    // The stop ended the peer's wait, so its timer was never seen.
    if (start.at < this.startedAt) return "restart";
    if (end.earliestAt - start.at >= limit) return "met";
    return end.at - start.earliestAt < limit ? "violated" : "lag";
  }
}
