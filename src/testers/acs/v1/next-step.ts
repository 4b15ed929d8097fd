// A VERes may put a card number or a password into its url or acctID. The log gets them masked; the browser needs them whole.
import { UserError } from "../../../common/user-error.js";
import { maskerFor } from "../../../http/record.js";
import type { Simulator } from "../../../http/simulator.js";
import type { Attempt } from "../../../log/model.js";
import type { AcsTest, NextStep } from "../../../purchase/v1/acs-test.js";

const MOST_HELD = 1000;
/** By attempt, the oldest first. They never reach the disk. */
const held = new Map<string, NextStep>();

export function keepNextStep(simulator: Simulator, { id, run, card, state }: Attempt<AcsTest>, next: NextStep): void {
  const masker = maskerFor(simulator, run, card);
  const valid = Object.fromEntries(Object.entries(next.valid).map(([path, text]) => [path, masker.text(text)]));
  state.next = { url: masker.text(next.url), valid, pareq: masker.text(next.pareq) };
  if (JSON.stringify(state.next) === JSON.stringify(next)) return;
  state.next.isMasked = true;
  held.set(id, next);
  if (held.size > MOST_HELD) held.delete(held.keys().next().value ?? id);
}

export function nextStepOf({ id, awaits, state }: Attempt<AcsTest>): NextStep {
  const next = state.next?.isMasked ? held.get(id) : state.next;
  if (!next || awaits !== "send-pareq")
    throw new UserError("This attempt has no PAReq to send. Start its case again.", 409);
  return next;
}
