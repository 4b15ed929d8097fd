// Judges how long a merchant waits for a DS that is slow or silent, in both protocols.

import type { Finding } from "../common/finding.js";
import { error, warning } from "../common/finding.js";
import type { Simulator } from "../http/simulator.js";
import { LogFailure } from "../log/connection.js";
import type { ProtocolId } from "../protocol/protocol.js";
import type { Attempt } from "../verdict/attempt.js";
import { addFindings } from "../verdict/attempt.js";
import type { Clock, Ruling, Sighting } from "../verdict/clock.js";
import type { ExpectationName } from "../verdict/expectation-names.js";
import { isWaitingFor, meet, meetIfPlayed, violate } from "../verdict/expectations.js";
import { excuse } from "../verdict/timeouts.js";

/** The least time that a merchant should wait for the DS. */
export const TIMER_SECONDS = 10;
/** A merchant starts its timer before its request arrives. */
export const LEAST_WAIT_SEEN = 9500;

/** How the protocols differ. Only 1.0.2 prescribes the least wait; in EMV each DS decides it. */
export interface DsTimer {
  peer: string;
  /** The expectations during silence, and during a delay. */
  silence: ExpectationName;
  delay: ExpectationName;
  tooShort: Finding["severity"];
  tooLong: Finding["severity"];
}

export const DS_TIMERS: Record<ProtocolId, DsTimer> = {
  v1: { peer: "MPI", silence: "hang-up", delay: "slow-answer", tooShort: "error", tooLong: "warning" },
  v2: { peer: "3DS Server", silence: "give-up", delay: "late-ares", tooShort: "warning", tooLong: "error" },
};

export const showSeconds = (milliseconds: number): string => `${(Math.floor(milliseconds / 100) / 10).toFixed(1)} s`;

const heldWaitOf = (attempt: Attempt, { silence, delay }: DsTimer): ExpectationName | undefined =>
  [silence, delay].find((name) => isWaitingFor(attempt, name));

function timerUnseen({ peer }: DsTimer): Finding {
  return warning("timer.unseen", "Timer", {
    message: `The DS could not tell how long the ${peer} waited.`,
    actual: "an unknown wait",
    expected: `${TIMER_SECONDS} s or more`,
    fix: "Repeat the case.",
  });
}

/** Ends the wait of a merchant that gave up on the DS. `ruling` says whether it had waited long enough. */
export function judgeGiveUp(attempt: Attempt, timer: DsTimer, ruling: Ruling, waited: string): Finding[] {
  const { peer, silence, tooShort: severity } = timer;
  const name = heldWaitOf(attempt, timer);
  if (!name) return [];
  // A short wait in silence passes EMV with a warning, so there a lag cannot change the verdict.
  const passesAnyway = severity === "warning" && name === silence;
  if (ruling === "met" || (ruling === "lag" && passesAnyway)) {
    meet(attempt, name);
    return [];
  }
  if (ruling !== "violated") return [excuse(attempt, name, ruling, timerUnseen(timer))];
  const finding = error("timer.too-short", "Timer", {
    message: `The ${peer} gave up on the DS after ${waited}.`,
    actual: waited,
    expected: `${TIMER_SECONDS} s or more`,
    fix: `Set the ${peer}'s timeout for the DS to at least ${TIMER_SECONDS} s, in any proxy between them too.`,
  });
  if (severity === "error") return [violate(attempt, name, finding)];
  meetIfPlayed(attempt, name, passesAnyway);
  return [{ ...finding, severity }];
}

/** For a merchant that is seen to give up now: it hangs up, or reports its outcome and leaves its connection open. */
export function giveUpNow(clock: Clock, attempt: Attempt, timer: DsTimer, heldSince: Sighting): Finding[] {
  const end = clock.sight();
  return judgeGiveUp(
    attempt,
    timer,
    clock.atLeast(heldSince, LEAST_WAIT_SEEN, end),
    showSeconds(end.at - heldSince.at),
  );
}

/** A stop drops every held connection, so at a start none of those waits can go on. */
export async function endInterruptedHolds({ log }: Simulator): Promise<void> {
  for (const timer of Object.values(DS_TIMERS)) {
    const interrupted = (): Attempt[] => [timer.silence, timer.delay].flatMap((name) => log.attempts.awaiting(name));
    const end = (attempt: Attempt): void => addFindings(attempt, judgeGiveUp(attempt, timer, "restart", ""));
    try {
      for (let some = interrupted(); some.length > 0; some = interrupted())
        await Promise.all(some.map((attempt) => log.change(attempt, end)));
    } catch (cause) {
      // The waits then stay open, and so pass nothing.
      if (!(cause instanceof LogFailure)) throw cause;
    }
  }
}
