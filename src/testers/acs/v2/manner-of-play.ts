// Keeps a case from passing where it was not played as it is written, or where the simulator cannot see that it was.

import { once } from "node:events";
import type { Simulator } from "../../../http/simulator.js";
import type { CardholderStep } from "../../../scenarios/v2/issuer/acs-case.js";
import type { Attempt } from "../../../verdict/attempt.js";
import { leaveInconclusive } from "../../../verdict/expectations.js";
import { noteNotProved } from "../../../verdict/not-proved.js";
import { liveTestOf } from "./live-test.js";
import type { PlannedPurchase } from "./plan.js";
import { emvAcsCaseOf, purchasesIn, purchasesOf } from "./plan.js";
import type { EmvAcsTest } from "./state.js";
import { requireEmvAcsTest } from "./state.js";

/** The RReq shows how each of these ended. A wrong or an empty code leaves no trace that the simulator could rely on. */
const SEEN_IN_RREQ: CardholderStep[] = ["open", "right-code", "cancel", "trust"];
/** How long an AReq is held for those that must leave with it, in milliseconds. */
const GATHERING = 3000;

/** Whether the simulator sees enough of the cardholder's steps for the purchase to count. */
export function canPassByHand(attempt: Attempt, { steps, channel, browser = {} }: PlannedPurchase): boolean {
  if (!steps) return true;
  const needsOwnBrowser = browser.readsPages || browser.isSandboxed || browser.dropsCookies || browser.hasNoScript;
  const isSeen = steps.every((step) => SEEN_IN_RREQ.includes(step)) && !emvAcsCaseOf(attempt).overlaps;
  return channel === "browser" && isSeen && !needsOwnBrowser;
}

function isInTurn(attempt: Attempt<EmvAcsTest>, { number, version }: PlannedPurchase): boolean {
  const [{ overlaps }, { isUnattended, transactions }] = [emvAcsCaseOf(attempt), attempt.state];
  if (overlaps === "areqs") return true;
  const ofVersion = purchasesIn(attempt, version);
  if (overlaps === "challenges" && ofVersion.some((each) => transactions[each.number]?.rreq)) return false;
  // A program may play the versions side by side.
  const ordered = isUnattended ? ofVersion : purchasesOf(attempt);
  return ordered.every((each) => each.number >= number || transactions[each.number]?.answeredAt);
}

/** For a purchase whose AReq is about to leave. */
export function noteMannerOfPlay(attempt: Attempt<EmvAcsTest>, purchase: PlannedPurchase): void {
  if (!isInTurn(attempt, purchase)) leaveInconclusive(attempt, "acs-answer", "case-not-played");
  if (attempt.state.isUnattended) return;
  if (!canPassByHand(attempt, purchase)) leaveInconclusive(attempt, "acs-steps", "case-not-played");
  if (purchase.steps || purchase.runsMethod) noteNotProved(attempt, "acs-pages");
}

/** In a case about AReqs at once, holds each until all of its version are ready. One that leaves alone spoils the case. */
export async function gatherAreqs(
  { log, clock }: Simulator,
  attempt: Attempt<EmvAcsTest>,
  { version }: PlannedPurchase,
): Promise<void> {
  if (emvAcsCaseOf(attempt).overlaps !== "areqs") return;
  const [since, group] = [Date.now(), purchasesIn(attempt, version)];
  for (;;) {
    const { transactions } = requireEmvAcsTest(log.requireAttempt(attempt.id)).state;
    const missing = group.find(({ number }) => !transactions[number]?.sent);
    if (!missing) return;
    if (clock.isOver(since, GATHERING) || group.some(({ number }) => transactions[number]?.answeredAt)) break;
    const signal = AbortSignal.timeout(250);
    await once(liveTestOf(attempt).changes, String(missing.number), { signal }).catch(() => {});
  }
  const why = clock.outageSince(since) ?? "case-not-played";
  await log.change(attempt, (current) => leaveInconclusive(current, "acs-answer", why));
}
