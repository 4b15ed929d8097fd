import { authorizationOf, type Outcome, outcomeSchema } from "../acquirer/outcome-schema.js";
import { correctableIn, reportTypedOutcome } from "../acquirer/typed-outcome.js";
import { parseInput } from "../common/input.js";
import { UserError } from "../common/user-error.js";
import { isUuid } from "../common/uuid.js";
import type { Simulator } from "../http/simulator.js";
import type { Exchange } from "../log/model.js";
import { isSameCard } from "../masking/masker.js";
import { type Attempt, isOutcomeChecked } from "../verdict/attempt.js";

function valuesIn({ request }: Exchange): object {
  try {
    return { ...JSON.parse(request.body.toString()), pan: "" };
  } catch {
    // Masking can break the JSON around a value that looks like a secret.
    return {};
  }
}

/** The data of views/parts/outcome-form.eta. Undefined where the outcome is in, and cannot be corrected. */
export function outcomeFormOf(attempt: Attempt, exchanges: Exchange[]): object | undefined {
  if (!isOutcomeChecked(attempt)) return { values: {} };
  const typed = correctableIn(attempt, exchanges);
  return typed && { corrects: typed.number, values: valuesIn(typed) };
}

const isBase64Of = (lengths: number[], text: string): boolean => {
  const bytes = Buffer.from(text, "base64");
  return lengths.includes(bytes.length) && bytes.toString("base64") === text;
};

/** What looks like a slip of the hand. It says nothing of whether the outcome is right. */
function slipIn(outcome: Outcome): string | undefined {
  const { decision, eci, cavv, xid, dsTransID } = authorizationOf(outcome);
  if (decision === "authorize" && !/^\w\w$/.test(eci ?? "")) return "An authorization has an ECI of two digits.";
  if (cavv && !isBase64Of([20, 21], cavv)) return "The cryptogram is not 20 or 21 bytes in base64 or hex.";
  if (xid && !isBase64Of([20], xid)) return "The XID is not 20 bytes in base64 or hex.";
  return dsTransID && !isUuid(dsTransID) ? "The dsTransID is not a UUID." : undefined;
}

export async function submitOutcomeForm(
  simulator: Simulator,
  attempt: Attempt,
  { confirmed, corrects, ...typed }: Record<string, string>,
): Promise<void> {
  const trimmed = Object.fromEntries(Object.entries(typed).map(([name, value]) => [name, value.trim()]));
  const outcome = parseInput(outcomeSchema.omit({ shown: true }), { pan: attempt.card, ...trimmed });
  if (!isSameCard(outcome.pan, attempt.card ?? "")) throw new UserError(`Give the number of the card ${attempt.card}.`);
  const slip = !confirmed && slipIn(outcome);
  if (slip) throw new UserError(`${slip} Nothing is recorded yet: check what you typed.`, 422);
  await reportTypedOutcome(simulator, attempt.id, outcome, corrects ? Number(corrects) : undefined);
}
