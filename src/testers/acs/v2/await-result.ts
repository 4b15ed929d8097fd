// Waits for the messages that an ACS still owes for a purchase.

import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import type { Simulator } from "../../../http/simulator.js";
import type { Attempt } from "../../../verdict/attempt.js";
import { addFindings, verdictOf } from "../../../verdict/attempt.js";
import { doubtAbsence } from "../../../verdict/timeouts.js";
import type { Due } from "./due.js";
import { duesOf, missed } from "./due.js";
import { liveTestOf } from "./live-test.js";
import type { PurchaseJudge } from "./purchase-judge.js";
import { asWarning, judgePurchase } from "./purchase-judge.js";
import type { EmvAcsTest } from "./state.js";
import { requireEmvAcsTest } from "./state.js";

/** A call returns after this long even if the wait goes on, so that no request stays open for minutes. */
const LONGEST_CALL = 5000;
/** An RReq that must not come gets this long to show. One that comes later still fails the case. */
const QUIET = 2000;

function giveUp(judge: PurchaseJudge, due: Due): void {
  const { name, severity } = due;
  if (judge.hasSeen(name)) return;
  const finding = missed(due);
  if (severity === "error") addFindings(judge.attempt, judge.timed(name, finding));
  else judge.see(name);
  if (severity === "warning") addFindings(judge.attempt, judge.behaviour(name, [asWarning(finding)]));
}

/** True once nothing more is due for the purchase, because it has come or its time is up. Until then, call it again. */
export async function awaitResult(simulator: Simulator, { id }: Attempt<EmvAcsTest>, number: number): Promise<boolean> {
  const { log, clock } = simulator;
  for (const end = Date.now() + LONGEST_CALL; Date.now() < end; ) {
    const attempt = requireEmvAcsTest(log.requireAttempt(id));
    const [due] = duesOf(attempt, number);
    if (!due) return true;
    const { since } = due;
    if (since === undefined) {
      await judgePurchase(simulator, attempt, number, ({ transaction }) => {
        transaction.waitingSince = { ...transaction.waitingSince, [due.name]: Date.now() };
      });
    } else if (clock.isOver(since, due.seconds * 1000)) {
      await judgePurchase(simulator, attempt, number, (judge) => giveUp(judge, due));
    } else {
      const left = Math.min(due.seconds * 1000 - clock.running(since), end - Date.now());
      const signal = AbortSignal.timeout(Math.ceil(Math.max(left, 0)) + 10);
      await once(liveTestOf(attempt).changes, String(number), { signal }).catch(() => {});
    }
  }
  return false;
}

/** Ends a case. Each rests on the absence of an RReq that is not due, so an outage since a purchase ended leaves a doubt. */
export async function awaitQuiet({ log, clock }: Simulator, attempt: Attempt<EmvAcsTest>): Promise<void> {
  const ends = Object.values(attempt.state.transactions).flatMap(
    ({ rreq, answeredAt }) => rreq?.at ?? answeredAt ?? [],
  );
  if (ends.length === 0 || verdictOf(attempt) !== "passed") return;
  for (const since = Date.now(); !clock.isOver(since, QUIET); ) await sleep(QUIET - clock.running(since) + 10);
  const outage = clock.outageSince(Math.min(...ends));
  if (outage) await log.change(attempt, (current) => addFindings(current, doubtAbsence(current, "acs-answer", outage)));
}
