import { baseUrlOf } from "../../http/addresses.js";
import type { Response } from "../../http/call.js";
import { isListening, withAnswer } from "../../http/call.js";
import type { Simulator } from "../../http/simulator.js";
import { writeError } from "../../protocol/v1/errors.js";
import { xmlAnswer } from "../../protocol/v1/http.js";
import type { Message } from "../../protocol/v1/message.js";
import { abandonHold, answerLeaves, type Purchase, proofOf, scenarioOf } from "../../purchase/v1/purchase.js";
import { schemeFor } from "../../scenarios/v1/describe.js";
import { dsFaultOf } from "../../scenarios/v1/scenario.js";
import type { Hold } from "../held-answer.js";
import { beginHold, endHold, secondsToHold, TOO_MANY_HELD } from "../held-answer.js";
import type { MatchedRequest } from "./match-attempt.js";
import { veresFor } from "./veres.js";

export interface Planned {
  response: Response;
  /** Set where the response is held back. */
  hold?: Hold;
}

/** Plays a scenario's DS part for a valid VEReq. */
export function answerEnrolment(simulator: Simulator, request: MatchedRequest<Purchase>, vereq: Message): Planned {
  const { call, attempt, exchange, reading } = request;
  const { state } = attempt;
  const scenario = scenarioOf(attempt);
  const card = vereq.text("pan") ?? "";
  state.version = vereq.version;
  if (attempt.card !== card) state.cavv = schemeFor(scenario, card).createCryptogram(card, proofOf(scenario, "A"), "");

  const response = veresFor(scenario, vereq, attempt, baseUrlOf(simulator.settings, call.raw));
  const seconds = secondsToHold(response, scenario.ds?.delaySeconds);
  const fault = dsFaultOf(scenario)?.does ?? (seconds > 0 && `a delay of ${seconds} s`);
  if (fault) exchange.deliberate = `The DS answers with ${fault}.`;
  if (seconds === 0) {
    answerLeaves(attempt, isListening(call));
    return { response };
  }
  if (simulator.holds.isFull) {
    exchange.findings.push(TOO_MANY_HELD);
    attempt.state = { ...state, phase: "no-veres" };
    return { response: xmlAnswer("Error", writeError(reading, { code: 98, detail: TOO_MANY_HELD.message })) };
  }
  attempt.state = { ...state, phase: "held", heldSince: { at: call.at, earliestAt: call.earliestAt } };
  return { response, hold: beginHold(simulator, call, attempt, response, seconds) };
}

/** Waits out a hold, and logs the exchange again with how it ended. The lock is not held meanwhile: an outcome may come. */
export async function answerLate(
  simulator: Simulator,
  request: MatchedRequest<Purchase>,
  planned: Response,
  hold: Hold,
): Promise<Response> {
  const { call, exchange } = request;
  const end = await hold.ended;
  if (end === "stopping") return "drop";
  const response = end === "elapsed" ? planned : "drop";
  await simulator.log.withLock(request.attempt, (attempt) => {
    endHold(simulator, call, attempt, exchange, hold, end);
    if (end === "elapsed" && attempt.state.phase === "held") answerLeaves(attempt, true);
    else abandonHold(attempt);
    return simulator.log.record(attempt, typeof response === "string" ? exchange : withAnswer(exchange, response));
  });
  return response;
}
