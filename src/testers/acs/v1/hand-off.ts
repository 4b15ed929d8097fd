// The form that takes a person's browser to the ACS. It may hold what the log masks, so it is kept in memory only.
import { LRUCache } from "lru-cache";
import { UserError } from "../../../common/user-error.js";
import type { Simulator } from "../../../http/simulator.js";
import type { AcsTest } from "../../../purchase/v1/acs-test.js";
import type { Attempt } from "../../../verdict/attempt.js";
import { isWaitingFor } from "../../../verdict/expectations.js";
import { type HandOff, sendPareq } from "./send-pareq.js";

/** By attempt. */
const held = new LRUCache<string, { form: Promise<HandOff>; isTaken: boolean }>({ max: 1000 });

/** Sends the PAReq once, however often its button is pressed. */
export async function prepareHandOff(
  simulator: Simulator,
  test: Attempt<AcsTest>,
  baseUrl: string,
  edited: string,
): Promise<void> {
  if (!held.has(test.id) && isWaitingFor(test, "send-pareq"))
    held.set(test.id, { form: sendPareq(simulator, test, baseUrl, edited), isTaken: false });
  await held.get(test.id)?.form.catch((cause) => {
    held.delete(test.id);
    throw cause;
  });
}

/** Gives the form once, so that going back to its page does not post it again. */
export async function takeHandOff({ id }: Attempt<AcsTest>): Promise<HandOff | undefined> {
  const entry = held.get(id);
  if (!entry || entry.isTaken) return undefined;
  entry.isTaken = true;
  return entry.form;
}

export const canRepeatHandOff = (test: Attempt<AcsTest>): boolean => held.has(test.id) && isWaitingFor(test, "pares");

/** For a tester who left the ACS's pages before the end. */
export async function repeatHandOff({ log }: Simulator, test: Attempt<AcsTest>): Promise<void> {
  await log.change(test, (attempt) => {
    const [entry, { sent }] = [held.get(test.id), attempt.state];
    if (!entry || !sent || !canRepeatHandOff(attempt))
      throw new UserError("This attempt's PAReq cannot be sent again. Start its case again.", 409);
    sent.isRepeated = true;
    entry.isTaken = false;
  });
}
