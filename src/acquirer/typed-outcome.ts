// An outcome that a person types on the attempt's page. Unlike one from the API or the gateway, it may be corrected.
import { limitFunction } from "p-limit";
import { type Finding, warning } from "../common/finding.js";
import { LIMITS } from "../common/limits.js";
import { UserError } from "../common/user-error.js";
import type { Simulator } from "../http/simulator.js";
import type { Exchange } from "../log/model.js";
import { type Attempt, addFindings, isOutcomeChecked } from "../verdict/attempt.js";
import { noteNotProved } from "../verdict/not-proved.js";
import { reportOutcome } from "./outcome.js";
import type { Outcome } from "./outcome-schema.js";

/** No route of the API or of the gateway has this path, so it tells a typed outcome from theirs. */
const typedAt = ({ id }: Attempt): string => `/attempts/${id}/outcome`;

/** The exchange of the attempt's outcome, where a person typed it and nothing else has reached the acquirer. */
export function correctableIn(attempt: Attempt, exchanges: Exchange[]): Exchange | undefined {
  // What the log left out may be a merchant's own call, or another error.
  const isWhole = exchanges.length === attempt.exchangeCount && attempt.findings.length < LIMITS.findingsPerAttempt;
  const outcomes = exchanges.filter(({ to }) => to === "Acquirer");
  return isWhole && outcomes.every(({ url }) => url === typedAt(attempt)) ? outcomes.at(-1) : undefined;
}

const isSame = (one: Finding, other: Finding): boolean =>
  one.rule === other.rule && one.field === other.field && one.actual === other.actual;

function withdraw({ log }: Simulator, purchase: Attempt, number: number): Promise<void> {
  return log.withLock(purchase, async (attempt) => {
    const typed = correctableIn(attempt, log.exchanges.of(attempt));
    if (typed?.number !== number)
      throw new UserError("Only the latest outcome can be corrected, and only if every one was typed here.", 409);
    // A finding on the merchant's timer rests on when the outcome came, and not on what was typed.
    const withdrawn = typed.findings.filter(({ rule }) => /^(outcome|payment)\./.test(rule));
    attempt.findings = attempt.findings.filter((finding) => !withdrawn.some((each) => isSame(each, finding)));
    attempt.notProved = attempt.notProved.filter((name) => name !== "amount" && name !== "non-payment");
    attempt.payments = [];
    attempt.outcome = "due";
    const found = withdrawn.map(({ message }) => message).join(" ") || "It had no fault.";
    noteNotProved(attempt, "corrected");
    addFindings(attempt, [
      warning("outcome.corrected", "Outcome", {
        message: `The outcome that was typed as exchange ${number} was corrected by hand, and no longer counts.`,
        actual: found,
        expected: "one outcome, as the merchant sent it",
        fix: "To leave no doubt, let the merchant call the gateway or report its own outcomes.",
      }),
    ]);
    await log.record(attempt, {
      ...typed,
      request: { ...typed.request, name: "Withdrawn outcome" },
      note: `This outcome was typed by hand, and then corrected. ${found}`,
      findings: typed.findings.filter((finding) => !withdrawn.includes(finding)),
    });
  });
}

/** `corrects` is the number of the exchange that it replaces. One runs at a time, so that a double click counts once. */
export const reportTypedOutcome: (
  simulator: Simulator,
  id: string,
  outcome: Outcome,
  corrects?: number,
) => Promise<void> = limitFunction(
  async (simulator: Simulator, id: string, outcome: Outcome, corrects?: number) => {
    const purchase = simulator.log.requireAttempt(id);
    if (corrects !== undefined) await withdraw(simulator, purchase, corrects);
    else if (isOutcomeChecked(purchase))
      throw new UserError("This purchase has its outcome already, so what you typed was not recorded.", 409);
    await reportOutcome(simulator, { purchase }, outcome, typedAt(purchase));
  },
  { concurrency: 1 },
);
