import { error, type Finding, NOTHING, warning } from "../../common/finding.js";
import { type Call, strayAttemptOf, withAnswer } from "../../http/call.js";
import type { Simulator } from "../../http/simulator.js";
import { storedKey } from "../../log/log.js";
import type { Exchange } from "../../log/model.js";
import type { HttpResponse } from "../../protocol/protocol.js";
import { peek, peekId } from "../../protocol/v1/peek.js";
import type { Reading } from "../../protocol/v1/read.js";
import { dsFaultOf, postsTwice } from "../../scenarios/v1/scenario.js";
import type { Attempt } from "../../verdict/attempt.js";
import { hasOwnOutcome } from "../../verdict/attempt.js";
import { isWaitingFor, leaveInconclusive } from "../../verdict/expectations.js";
import { label } from "./exchange.js";
import { faultSent, hasDsAnswered, isPurchase, type Purchase, resultOf, scenarioOf } from "./purchase.js";

const EMPTY: HttpResponse = { name: "Empty answer", status: 200, headers: {}, body: "" };
/** How long after a faulty VERes an Error is still taken to be about it, when a later purchase has the same id. */
const REFUSED_WITHIN = 10_000;

function withMessageId(simulator: Simulator, reading: Reading, run: string | undefined): Attempt[] {
  const id = storedKey(simulator.log.maskerFor(run ?? ""), peekId(reading) ?? "");
  return simulator.log.attempts.withKey("messageId", id, run);
}

/** With no run given, an id that several runs use decides nothing. */
export function attemptWithMessageId(simulator: Simulator, reading: Reading, run?: string): Attempt | undefined {
  const [latest, ...earlier] = withMessageId(simulator, reading, run);
  return earlier.every((other) => other.run === latest?.run) ? latest : undefined;
}

/** Where overlapping purchases share one Message id, an Error at the DS is about the one whose VERes was faulty. */
export function attemptRefusedAtDs(simulator: Simulator, reading: Reading, run: string): Attempt | undefined {
  const attempts = withMessageId(simulator, reading, run);
  const awaitsItsError = (attempt: Attempt): boolean => {
    if (!isPurchase(attempt) || hasOwnOutcome(attempt) || attempt.state.gotError) return false;
    const isRecent = simulator.clock.running(attempt.updatedAt) <= REFUSED_WITHIN;
    return Boolean(dsFaultOf(scenarioOf(attempt))?.isFaultyVeres) && isRecent;
  };
  return attempts.find(awaitsItsError) ?? attempts[0];
}

function unprovoked(severity: typeof error, reading: Reading, message: string, fix: string): Finding {
  const actual = `Error ${peek(reading, "errorCode") ?? ""}: ${peek(reading, "errorDetail") ?? ""}`;
  return severity("error.unprovoked", "Error.errorCode", { message, actual, expected: "no Error", fix });
}

const SEE_OWN_LOG = "Look in the sender's own log for why it refused the message.";

/** An Error is right only after a fault. An unusual but valid message is no fault: its case is that it be accepted. */
function judgeRefusal(attempt: Attempt<Purchase>, reading: Reading): Finding[] {
  const result = resultOf(attempt);
  const scenario = scenarioOf(attempt);
  if (result ? result.error : scenario.ds?.error)
    return [unprovoked(warning, reading, "An Error came in reply to an Error.", "Never answer an Error with another.")];
  if (faultSent(attempt) || !hasDsAnswered(attempt)) return [];
  if (result && postsTwice(scenario)) {
    const problem = "An Error came about a valid PARes that the browser posts twice.";
    return [unprovoked(warning, reading, problem, "Accept the first post, and ignore the second.")];
  }
  const problem = `An Error came about a valid ${result ? "PARes" : "VERes"}, which must be accepted.`;
  return [unprovoked(error, reading, problem, SEE_OWN_LOG)];
}

function explain({ log }: Simulator, attempt: Attempt | undefined, reading: Reading): Finding[] {
  if (!attempt) {
    return [
      warning("error.unmatched", "Message.id", {
        message: "An Error came whose Message id is that of no logged exchange.",
        actual: peekId(reading) ?? NOTHING,
        expected: "the id of the message that the Error is about",
        fix: "Repeat the id of the faulty message in the Error.",
      }),
    ];
  }
  if (isPurchase(attempt)) return judgeRefusal(attempt, reading);
  const exchanges = log.exchanges.of(attempt);
  if (exchanges.some(({ deliberate }) => deliberate)) return [];
  const severity = exchanges.some(({ response }) => response?.name === "CRRes") ? error : warning;
  const problem = "An Error came about a message into which the simulator had put no fault.";
  return [unprovoked(severity, reading, problem, SEE_OWN_LOG)];
}

/** Logs an Error that a peer sends of its own accord. An Error is never answered with another. */
export async function receiveError(
  simulator: Simulator,
  call: Call,
  reading: Reading,
  exchange: Exchange,
  attempt: Attempt | undefined,
): Promise<HttpResponse> {
  const target = attempt ?? strayAttemptOf(call, null);
  if (!attempt) label(simulator, target, reading);
  await simulator.log.withLock(target, (current) => {
    exchange.findings.push(...explain(simulator, attempt && current, reading));
    if (isPurchase(current)) current.state.gotError = true;
    // No PAReq follows a VERes that was refused.
    if (isWaitingFor(current, "pareq")) leaveInconclusive(current, "pareq", "case-not-played");
    return simulator.log.record(current, withAnswer(exchange, EMPTY));
  });
  return EMPTY;
}
