import { METHOD_REUSED_WITHIN } from "../../acs/v2/check-method.js";
import { type Finding, warning } from "../../common/finding.js";
import type { Simulator } from "../../http/simulator.js";
import { type Fields, textOf } from "../../protocol/v2/message.js";
import { invitesRetry } from "../../purchase/v2/authentication.js";
import { attemptsWithId } from "../../purchase/v2/exchange.js";
import { acceptedOf, isEmvPurchase, type Purchase, scenarioOf } from "../../purchase/v2/purchase.js";
import type { EmvScenario } from "../../scenarios/v2/scenario.js";
import type { Attempt } from "../../verdict/attempt.js";
import { hasOwnOutcome } from "../../verdict/attempt.js";
import { isWaitingFor } from "../../verdict/expectations.js";
import type { Request } from "./request.js";

/** The card of a message, also where it is written wrongly. */
export function cardOf({ acctNumber }: Fields): string | undefined {
  const text = typeof acctNumber === "string" || typeof acctNumber === "number" ? String(acctNumber) : "";
  return /^\d{13,19}$/.exec(text.replace(/[\s.-]/g, ""))?.[0];
}

function reusedId(id: string): Finding {
  return warning("transaction.id-reused", "threeDSServerTransID", {
    message: "An earlier AReq of this run had the same threeDSServerTransID.",
    actual: id,
    expected: "a new UUID",
    fix: "Make a new id for each transaction, or its messages may be taken for another's.",
  });
}

/** What the log has under the ids of an AReq. Purchases with one card can overlap, so only an id ties them together. */
export interface Earlier {
  /** The attempt that the Method began, which the AReq goes on with. */
  begun?: Purchase;
  /** A run of the Method that counts for this AReq, and that another attempt holds. */
  withMethod?: Purchase;
  findings: Finding[];
}

export function matchAreq({ simulator, call, reading }: Request, scenario: EmvScenario): Earlier {
  const withId = (field: string): Purchase[] =>
    attemptsWithId(simulator, "threeDSServerTransID", textOf(reading.fields, field)).filter(isEmvPurchase);
  const [sameId, reused] = [withId("threeDSServerTransID"), withId("threeDSMethodId")];
  const isOfCase = ({ caseId }: Purchase): boolean => caseId === scenario.id;
  const isInRun = ({ run }: Purchase): boolean => run === call.run;
  const begun = [...sameId, ...reused].find((each) => isInRun(each) && isOfCase(each) && each.state.phase === "new");
  if (begun) return { begun, findings: [] };
  // A 3DS Server may send the same AReq again after a failure that may pass, or after an Erro.
  const isRetried = (earlier: Purchase): boolean =>
    invitesRetry(earlier) && isOfCase(earlier) && !hasOwnOutcome(earlier);
  const isUsable = (each: Purchase): boolean =>
    isOfCase(each) && call.at - (each.state.method?.at ?? 0) < METHOD_REUSED_WITHIN;
  // The 3DS Server's cache may also still have the Method URL of an earlier run.
  const withMethod = [...reused, ...sameId.filter((each) => !acceptedOf(each) || isRetried(each))].find(isUsable);
  const isTaken = (each: Purchase): boolean =>
    isInRun(each) && acceptedOf(each) !== undefined && !isRetried(each) && !scenarioOf(each).ares?.error;
  return {
    withMethod,
    findings: sameId.some(isTaken) ? [reusedId(textOf(reading.fields, "threeDSServerTransID") ?? "")] : [],
  };
}

/**
 * A shopper who retypes the card leaves a Method that no AReq follows, and so does a cached Method URL of another run.
 * Such an attempt is skipped, and still waits: where purchases overlap, its AReq may yet come.
 */
export async function skipUnusedMethods(
  { log }: Simulator,
  later: Purchase,
  borrowedFrom: Purchase | undefined,
): Promise<void> {
  const isUnused = (each: Attempt): boolean => isWaitingFor(each, "areq") && each.skipReason === null;
  const skip = (attempt: Attempt, reason: string): Promise<unknown> =>
    log.change(attempt, (current) => {
      if (isUnused(current)) current.skipReason = reason;
    });
  const earlier = log.attempts
    .awaiting("areq", later.run)
    .filter((each) => each.caseId === later.caseId && (each.seq ?? 0) < (later.seq ?? 0) && isUnused(each));
  await Promise.all(earlier.map((each) => skip(each, "No AReq followed this Method. A later one had its AReq.")));
  if (borrowedFrom && borrowedFrom.run !== later.run && isUnused(borrowedFrom))
    await skip(borrowedFrom, `The Method came to this run, and its AReq went to the run ${later.run}.`);
}
