import { type Finding, warning } from "../../common/finding.js";
import type { Simulator } from "../../http/simulator.js";
import { timedOut } from "../../log/deadlines.js";
import { addFindings } from "../../log/log.js";
import type { Attempt } from "../../log/model.js";
import type { Awaited } from "../../protocol/v2/waits.js";
import { abandoned, decoupled, neverStarted } from "../../purchase/v2/challenge-results.js";
import { endErroWait } from "../../purchase/v2/peer-erro.js";
import { type Purchase, scenarioOf } from "../../purchase/v2/purchase.js";
import { conclude, waitFor } from "../../purchase/v2/waiting.js";
import { RESUME_SECONDS, type RreqSender } from "./rreq-sender.js";

/** An RReq that is this much later than it should be may find its transaction closed. */
const OVERDUE_AFTER = 10_000;

function cutByRestart(wait: Awaited): Finding {
  const { field, message, actual, expected } = timedOut(wait);
  const why = `${message} The simulator was restarted meanwhile, so it may have missed that.`;
  return warning("timeout.restart", field, { message: why, actual, expected, fix: "Repeat the case." });
}

/** Has every wait end as the protocol says. A wait that began before this process did is not held against the peer. */
export function watchDeadlines({ deadlines, log, startedAt }: Simulator, rreqSender: RreqSender): void {
  const isCut = ({ state, updatedAt }: Purchase): boolean => (state.waitingSince ?? updatedAt) < startedAt;
  const blame = (attempt: Purchase, wait: Awaited): void => {
    const wasCut = isCut(attempt);
    attempt.state.isOffPlan ||= wasCut;
    addFindings(attempt, [wasCut ? cutByRestart(wait) : timedOut(wait)]);
  };
  const on = (wait: Awaited, end: (attempt: Purchase) => void): void =>
    deadlines.on(wait, async (stored: Attempt) => {
      const attempt = stored as Purchase;
      const isOverdue = Date.now() - (attempt.deadline ?? 0) > OVERDUE_AFTER;
      end(attempt);
      if (isOverdue && attempt.awaits === "rres")
        attempt.state.delivery = { done: 0, ...attempt.state.delivery, isExcused: true };
      if (attempt.awaits === "rres") waitFor(attempt, "rres", RESUME_SECONDS);
      await log.save(attempt);
      if (attempt.awaits === "rres") rreqSender.dispatch(attempt);
    });

  on("erro", (attempt) => {
    blame(attempt, "erro");
    endErroWait(attempt);
  });
  on("creq", (attempt) => {
    const result = neverStarted(attempt);
    // Where no CReq must come, one that was sent during a stop must not go unseen into a pass.
    if (!result.isPlanned || isCut(attempt)) blame(attempt, "creq");
    conclude(attempt, result);
  });
  on("challenge", (attempt) => conclude(attempt, abandoned(attempt)));
  on("decoupled", (attempt) => {
    const longest = Number(attempt.state.transaction.threeDSRequestorDecMaxTime) * 60;
    const isOutOfTime = (scenarioOf(attempt).challenge?.seconds ?? 0) >= longest;
    conclude(attempt, { ...decoupled(attempt, isOutOfTime), takesAnyAnswer: isOutOfTime });
  });
  on("rres", () => undefined);
}
