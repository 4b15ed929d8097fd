// A VERes may put a card number or a password into its url or acctID. The log gets them masked; the browser needs them whole.

import { LRUCache } from "lru-cache";
import { UserError } from "../../../common/user-error.js";
import type { Simulator } from "../../../http/simulator.js";
import type { AcsTest, NextStep } from "../../../purchase/v1/acs-test.js";
import type { Attempt } from "../../../verdict/attempt.js";
import { isWaitingFor } from "../../../verdict/expectations.js";

/** By attempt. They never reach the disk. */
const held = new LRUCache<string, NextStep>({ max: 1000 });

export function keepNextStep(simulator: Simulator, { id, run, card, state }: Attempt<AcsTest>, next: NextStep): void {
  const masker = simulator.log.maskerFor(run, card);
  const valid = Object.fromEntries(Object.entries(next.valid).map(([path, text]) => [path, masker.text(text)]));
  state.next = { url: masker.text(next.url), valid, pareq: masker.text(next.pareq) };
  if (JSON.stringify(state.next) === JSON.stringify(next)) return;
  state.next.isMasked = true;
  held.set(id, next);
}

export function nextStepOf(attempt: Attempt<AcsTest>): NextStep {
  const { id, state } = attempt;
  const next = state.next?.isMasked ? held.get(id) : state.next;
  if (!next || !isWaitingFor(attempt, "send-pareq"))
    throw new UserError("This attempt has no PAReq to send. Start its case again.", 409);
  return next;
}
