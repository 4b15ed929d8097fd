// The slow DS and the silent DS of both protocols.

import type { Finding } from "../common/finding.js";
import { error, warning } from "../common/finding.js";
import { LIMITS } from "../common/limits.js";
import type { Call, Response } from "../http/call.js";
import type { HeldRequests, HoldEnd } from "../http/held-requests.js";
import type { Simulator } from "../http/simulator.js";
import type { Exchange } from "../log/model.js";
import type { DsTimer } from "../purchase/ds-timer.js";
import {
  DS_TIMERS,
  giveUpNow,
  judgeGiveUp,
  LEAST_WAIT_SEEN,
  showSeconds,
  TIMER_SECONDS,
} from "../purchase/ds-timer.js";
import type { Attempt } from "../verdict/attempt.js";
import { isWaitingFor, meet, waitFor } from "../verdict/expectations.js";
import { noteNotProved } from "../verdict/not-proved.js";

/** How long the silent DS keeps a connection, unless its scenario says. */
const SILENT_SECONDS = 60;
/** A caller that is found gone later than this may have had a correct timer. */
const GONE_TOO_SOON = 9900;

export const TOO_MANY_HELD = error("limit.held", "Connection", {
  message: `${LIMITS.heldRequests} requests are waiting already, so this one was refused and its case not played.`,
  actual: `over ${LIMITS.heldRequests} waiting requests`,
  expected: `at most ${LIMITS.heldRequests}`,
  fix: "Send fewer requests at once to the cards that delay their answer.",
});

/** `listening` and `gone` are what became of a caller that had closed its side right after its request. */
type End = HoldEnd | "listening" | "gone";

export interface Hold {
  isSilent: boolean;
  seconds: number;
  ended: Promise<End>;
}

/** How long a scenario holds this response back. */
export const secondsToHold = (response: Response, delaySeconds: number | undefined): number =>
  delaySeconds ?? (response === "drop" ? SILENT_SECONDS : 0);

/** A caller that gave up at once looks the same as one that half-closed and waits. Only a probe tells them apart. */
async function staySilent(holds: HeldRequests, { raw: { socket }, at }: Call, seconds: number): Promise<End> {
  if (seconds < TIMER_SECONDS) return holds.wait(socket, seconds * 1000);
  const untilProbe = Math.max(0, at + LEAST_WAIT_SEEN - Date.now());
  const end = await holds.wait(socket, untilProbe);
  if (end !== "elapsed") return end;
  return socket.readableEnded ? holds.probe(socket) : holds.wait(socket, seconds * 1000 - untilProbe);
}

export function beginHold(
  { holds }: Simulator,
  call: Call,
  attempt: Attempt,
  response: Response,
  seconds: number,
): Hold {
  const isSilent = response === "drop";
  waitFor(attempt, DS_TIMERS[call.protocol][isSilent ? "silence" : "delay"]);
  const ended = isSilent ? staySilent(holds, call, seconds) : holds.wait(call.raw.socket, seconds * 1000);
  return { isSilent, seconds, ended };
}

function neverGaveUp({ peer, tooLong }: DsTimer, seconds: number): Finding {
  return (tooLong === "error" ? error : warning)("timer.too-long", "Timer", {
    message: `The ${peer} was still waiting after ${seconds} s, so the DS dropped the connection.`,
    actual: `over ${seconds} s`,
    expected: `a timer of ${TIMER_SECONDS} s or somewhat more`,
    fix: "Set a timeout for the DS: a shopper does not wait this long.",
  });
}

/** Judges the merchant's timer by the way in which a hold ended. An outcome during the hold has judged it already. */
export function endHold(
  { clock }: Simulator,
  call: Call,
  attempt: Attempt,
  exchange: Exchange,
  hold: Hold,
  end: End,
): void {
  const timer = DS_TIMERS[call.protocol];
  const name = timer[hold.isSilent ? "silence" : "delay"];
  exchange.durationMs = Date.now() - exchange.at;
  if (end === "hung-up") {
    exchange.note = `The ${timer.peer} hung up after ${showSeconds(exchange.durationMs)}.`;
    exchange.findings.push(...giveUpNow(clock, attempt, timer, call));
  } else if (end === "gone") {
    const ruling = clock.atLeast(call, GONE_TOO_SOON, { earliestAt: call.at, at: Date.now() });
    exchange.findings.push(...judgeGiveUp(attempt, timer, ruling, `less than ${showSeconds(LEAST_WAIT_SEEN)}`));
  } else if (isWaitingFor(attempt, name)) {
    if (end === "listening")
      exchange.note = `The ${timer.peer} had half-closed, and was still listening after ${showSeconds(LEAST_WAIT_SEEN)}.`;
    if (hold.isSilent) noteNotProved(attempt, "own-timer");
    // A hang-up during a lag can look like a half-close, so only the time before the lag counts.
    const { earliestAt } = clock.sight();
    const wasSeenWaiting = end === "listening" || earliestAt - call.at >= Math.min(LEAST_WAIT_SEEN, hold.seconds * 500);
    if (hold.isSilent && !wasSeenWaiting) exchange.findings.push(...judgeGiveUp(attempt, timer, "lag", ""));
    else if (hold.isSilent && end === "elapsed" && hold.seconds >= SILENT_SECONDS)
      exchange.findings.push(neverGaveUp(timer, hold.seconds));
    meet(attempt, name);
  }
}
