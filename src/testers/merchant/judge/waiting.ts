import type { Socket } from "node:net";
import { UserError } from "../../../common/user-error.js";
import type { Simulator } from "../../../http/simulator.js";
import type { Attempt } from "../../../verdict/attempt.js";
import { isOutcomeChecked, verdictOf } from "../../../verdict/attempt.js";
import { nextDeadlineOf, waitsOf } from "../../../verdict/expectations.js";

const POLL_EVERY = 100;
/** Enough for the 30 s in which a first CReq may come. A longer wait is one for a cardholder who has left. */
const SOON = 35_000;
/** Enough for the silent DS to drop a connection that the merchant left open. */
export const LONGEST_OPEN_SECONDS = 70;

/** Whether the attempt may still finish with no driver. */
function isUnderWay(attempt: Attempt): boolean {
  const deadline = nextDeadlineOf(attempt);
  const mayEndAlone =
    deadline === null ? isOutcomeChecked(attempt) && waitsOf(attempt).length > 0 : deadline < Date.now() + SOON;
  return verdictOf(attempt) === "incomplete" && (mayEndAlone || attempt.outbox !== null);
}

/** Waits until nothing is under way, and then `seconds` more, in which a shop may still authorize. */
export async function waitUntilSettled(
  { holds, clock }: Simulator,
  socket: Socket,
  seconds: number,
  read: () => Attempt[],
): Promise<void> {
  const giveUpAt = Date.now() + LONGEST_OPEN_SECONDS * 1000;
  let quietSince = Date.now();
  for (;;) {
    if (Date.now() < giveUpAt && read().some(isUnderWay)) quietSince = Date.now();
    else if (clock.running(quietSince) >= seconds * 1000) return;
    holds.requireRoom();
    if ((await holds.wait(socket, POLL_EVERY)) !== "elapsed") throw new UserError("The wait was cut short.", 503);
  }
}
