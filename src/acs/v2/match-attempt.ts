import type { Call } from "../../http/call.js";
import { strayAttemptOf } from "../../http/call.js";
import type { Simulator } from "../../http/simulator.js";
import { attemptsWithId } from "../../purchase/v2/exchange.js";
import { isEmvPurchase, newPurchase, type Purchase } from "../../purchase/v2/purchase.js";
import { UNLISTED } from "../../scenarios/v2/table.js";
import { isAttemptId } from "../../verdict/attempt.js";
import { UNMATCHED } from "../../verdict/case.js";
import { isWaitingFor } from "../../verdict/expectations.js";

/** The attempt that the URL names. */
export function referencedAttempt({ log }: Simulator, call: Call): Purchase | undefined {
  const attempt = call.tail ? log.attempts.find(call.tail) : undefined;
  return isEmvPurchase(attempt) && attempt.caseId !== UNMATCHED ? attempt : undefined;
}

/** The attempt that a CReq belongs to, or a new one under UNMATCHED. */
export function attemptOfCreq(simulator: Simulator, call: Call, acsTransID: string | undefined): Purchase {
  const byId = attemptsWithId(simulator, "acsTransID", acsTransID).find(isEmvPurchase);
  const byUrl = byId?.id === call.tail && byId.caseId !== UNMATCHED ? byId : referencedAttempt(simulator, call);
  // Whichever of the two was kept from an earlier purchase, it is the waiting one that must fail.
  const attempt = [byId, byUrl].find((each) => each && isWaitingFor(each, "creq", "no-creq")) ?? byUrl ?? byId;
  call.run = attempt?.run ?? call.run;
  // An id of ours that the log lacks is that of a deleted run.
  call.hasNoRun = !attempt && isAttemptId(call.tail);
  return attempt ?? strayAttemptOf(call, newPurchase(call.run, UNLISTED).state);
}
