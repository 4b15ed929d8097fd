import { type Finding, warning } from "../../common/finding.js";
import { newAttempt } from "../../log/attempts.js";
import type { Attempt } from "../../log/model.js";
import { type Fields, textOf } from "../../protocol/v2/message.js";
import { attemptsWithId } from "../../purchase/v2/exchange.js";
import { isEmvPurchase, type MethodRun, newPurchase, type Purchase, scenarioOf } from "../../purchase/v2/purchase.js";
import { finish } from "../../purchase/v2/waiting.js";
import type { EmvScenario } from "../../scenarios/v2/scenario.js";
import type { Request } from "./request.js";

const METHOD_REUSED_WITHIN = 600_000;
const RETRIED_WITHIN = 120_000;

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

/** A 3DS Server may send its AReq again after a failure that may pass. */
function isRetryOf(earlier: Purchase, at: number): boolean {
  const { ares, areqAt = 0 } = earlier.state;
  return Boolean(scenarioOf(earlier).invitesRetry) && !ares && !earlier.outcomeChecked && at - areqAt < RETRIED_WITHIN;
}

function purchasesWithId({ simulator, reading }: Request, field: string): Purchase[] {
  return attemptsWithId(simulator, "threeDSServerTransID", textOf(reading.fields, field)).filter(isEmvPurchase);
}

/** Purchases with one card can overlap, so only an id ties an AReq to what came before it. */
export function attemptOfAreq(request: Request, scenario: EmvScenario): Purchase {
  const { call, reading } = request;
  const inRun = (field: string): Purchase[] => purchasesWithId(request, field).filter(({ run }) => run === call.run);
  const sameId = inRun("threeDSServerTransID");
  const ofCase = (attempts: Purchase[]): Purchase[] => attempts.filter(({ caseId }) => caseId === scenario.id);
  const begun =
    ofCase([...sameId, ...inRun("threeDSMethodId")]).find(({ awaits }) => awaits === "areq") ??
    ofCase(sameId).find((earlier) => isRetryOf(earlier, call.at));
  if (begun) return begun;
  if (sameId.some(({ state }) => state.areqAt && !state.wasRefused))
    reading.findings.push(reusedId(textOf(reading.fields, "threeDSServerTransID") ?? ""));
  return newAttempt(call.run, scenario.id, newPurchase(scenario));
}

/**
 * A shopper who retypes the card leaves a Method that no AReq follows. It gives way to a later purchase, and still
 * waits: where purchases overlap, its AReq may yet come.
 */
export async function setAsideEarlierMethods({ simulator: { log } }: Request, later: Purchase): Promise<void> {
  const isLeft = ({ caseId, seq = 0, awaits, skipReason }: Attempt): boolean =>
    caseId === later.caseId && seq < (later.seq ?? 0) && awaits === "areq" && !skipReason;
  const setAside = async (current: Attempt): Promise<void> => {
    if (isLeft(current))
      await log.save({ ...current, skipReason: "No AReq followed this Method. A later one had its AReq." });
  };
  const left = log.attempts.awaiting("areq", later.run).filter(isLeft);
  await Promise.all(left.map((each) => log.withLock(each, setAside)));
}

/** A run of the Method that counts for this AReq, and that another attempt holds. */
export async function methodRunElsewhere(request: Request, attempt: Purchase): Promise<MethodRun | undefined> {
  const { simulator, call } = request;
  const isUsable = ({ caseId, state: { method } }: Purchase): boolean =>
    caseId === attempt.caseId && call.at - (method?.at ?? 0) < METHOD_REUSED_WITHIN;
  const reused = purchasesWithId(request, "threeDSMethodId").find(isUsable);
  if (reused) return reused.state.method;
  // The 3DS Server's cache may still have the Method URL of an earlier run.
  const stray = purchasesWithId(request, "threeDSServerTransID").find(
    (other) => other.run !== attempt.run && other.awaits === "areq" && isUsable(other),
  );
  if (!stray) return undefined;
  await simulator.log.withLock(stray, (current) => {
    finish(current);
    current.skipReason = `The Method came to this run, and its AReq went to the run ${attempt.run}.`;
    return simulator.log.save(current);
  });
  return stray.state.method;
}
