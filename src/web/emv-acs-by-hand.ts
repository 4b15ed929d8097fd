// What the pages need to play an EMV ACS case by hand.

import type { Simulator } from "../http/simulator.js";
import type { EmvCardRole } from "../scenarios/v2/issuer/acs-case.js";
import { liveTestOf } from "../testers/acs/v2/live-test.js";
import type { PlannedPurchase } from "../testers/acs/v2/plan.js";
import { emvAcsCaseOf, purchaseProgressOf, purchasesOf } from "../testers/acs/v2/plan.js";
import { sendAreq } from "../testers/acs/v2/send-areq.js";
import type { AcsTransaction, EmvAcsTest } from "../testers/acs/v2/state.js";
import { requireEmvAcsTest } from "../testers/acs/v2/state.js";
import type { AreqRequest, EmvTestRequest } from "../testers/acs/v2/test-request.js";
import type { Attempt } from "../verdict/attempt.js";

/** The settings that a test began with. They are kept only in memory, so a restart loses them. */
export function settingsOf(attempt: Attempt): EmvTestRequest | undefined {
  try {
    return liveTestOf(attempt).request;
  } catch {
    return undefined;
  }
}

const isSent = ({ state }: Attempt<EmvAcsTest>, { number }: PlannedPurchase): boolean =>
  state.transactions[number]?.sent !== undefined;

/** The purchases that are left, if each is only an AReq and its answer. */
export function unsentPlainPurchases(attempt: Attempt<EmvAcsTest>): PlannedPurchase[] {
  const unsent = purchasesOf(attempt).filter((each) => !isSent(attempt, each));
  return unsent.some(({ steps, runsMethod }) => steps || runsMethod) ? [] : unsent;
}

/** Sends each AReq that is left as the case has it, until the ACS gives no answer. */
export async function sendRest(
  simulator: Simulator,
  attempt: Attempt<EmvAcsTest>,
  accountFor: (role: EmvCardRole) => AreqRequest,
): Promise<void> {
  const rest = unsentPlainPurchases(attempt);
  const send = ({ number, card }: PlannedPurchase): Promise<void> =>
    sendAreq(simulator, attempt, number, accountFor(card));
  if (emvAcsCaseOf(attempt).overlaps === "areqs") return void (await Promise.all(rest.map(send)));
  for (const purchase of rest) {
    await send(purchase);
    const current = requireEmvAcsTest(simulator.log.requireAttempt(attempt.id));
    if (!purchaseProgressOf(current, purchase.number).wasAnswered) return;
  }
}

/** A row of the list of purchases. */
export interface PurchaseRow extends Pick<PlannedPurchase, "number" | "version" | "title" | "card"> {
  progress: string;
}

function progressOf({ sent, status, rreq, hasFailed, answeredAt }: Partial<AcsTransaction>): string {
  if (!sent) return "Not sent";
  const seen = [status ? `ARes ${status}` : answeredAt ? "No ARes" : "Sent", rreq && `RReq ${rreq.status ?? ""}`];
  return [...seen, hasFailed && "failed"].filter(Boolean).join(", ");
}

export const purchaseRowsOf = (attempt: Attempt<EmvAcsTest>): PurchaseRow[] =>
  purchasesOf(attempt).map(({ number, version, title, card }) => ({
    ...{ number, version, title, card },
    progress: progressOf(attempt.state.transactions[number] ?? {}),
  }));
