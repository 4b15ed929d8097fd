import { type Call, queryValue } from "../../http/call.js";
import type { Simulator } from "../../http/simulator.js";
import { newAttempt } from "../../log/attempts.js";
import { type Attempt, UNMATCHED } from "../../log/model.js";
import { peek } from "../../protocol/v1/peek.js";
import type { Reading } from "../../protocol/v1/read.js";
import { attemptIdIn, REFERENCE } from "../../purchase/v1/acs-url.js";
import { isPurchase, newPurchase, type Purchase } from "../../purchase/v1/purchase.js";
import { UNLISTED_CASE } from "../../scenarios/v1/mpi-cases.js";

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
  if (byAccount?.awaits === "pareq") return byAccount;
  // An MPI that sends an earlier purchase's acctID must fail this purchase, not that one.
  const byUrl = referencedAttempt(simulator, call);
  const attempt = byUrl?.awaits === "pareq" ? byUrl : (byAccount ?? byUrl);
  return attempt ?? newAttempt(call.run, UNMATCHED, newPurchase(UNLISTED_CASE));
}
