import { type Call, queryValue, strayAttemptOf } from "../../http/call.js";
import type { Simulator } from "../../http/simulator.js";
import { peek } from "../../protocol/v1/peek.js";
import type { Reading } from "../../protocol/v1/read.js";
import { attemptIdIn, REFERENCE } from "../../purchase/v1/acs-url.js";
import { isPurchase, newPurchase, type Purchase } from "../../purchase/v1/purchase.js";
import { UNLISTED_CASE } from "../../scenarios/v1/mpi-cases.js";
import type { Attempt } from "../../verdict/attempt.js";
import { isAttemptId } from "../../verdict/attempt.js";
import { isWaitingFor } from "../../verdict/expectations.js";

function purchaseWithId({ log }: Simulator, id: string | undefined): Attempt<Purchase> | undefined {
  const attempt = id ? log.attempts.find(id) : undefined;
  return isPurchase(attempt) ? attempt : undefined;
}

/** The attempt that the ACS URL names. */
export function referencedAttempt(simulator: Simulator, call: Call): Attempt<Purchase> | undefined {
  return purchaseWithId(simulator, attemptIdIn(queryValue(call, REFERENCE)));
}

/** The attempt that a PAReq belongs to, or a new one under UNMATCHED. */
export function attemptOfPareq(simulator: Simulator, call: Call, reading: Reading): Attempt<Purchase> {
  const acctID = peek(reading, "CH.acctID");
  const byAccount = purchaseWithId(simulator, acctID);
  if (byAccount && isWaitingFor(byAccount, "pareq")) return byAccount;
  // An MPI that sends an earlier purchase's acctID must fail this purchase, not that one.
  const byUrl = referencedAttempt(simulator, call);
  const attempt = byUrl && isWaitingFor(byUrl, "pareq") ? byUrl : (byAccount ?? byUrl);
  if (attempt) return attempt;
  // An id of ours that the log lacks is that of a deleted run.
  call.hasNoRun = [acctID, attemptIdIn(queryValue(call, REFERENCE))].some(isAttemptId);
  return strayAttemptOf(call, newPurchase(call.run, UNLISTED_CASE).state);
}
