import { error } from "../../common/finding.js";
import { LIMITS } from "../../common/limits.js";
import { baseUrlOf } from "../../http/addresses.js";
import type { Response } from "../../http/call.js";
import type { Simulator } from "../../http/simulator.js";
import type { Attempt } from "../../log/model.js";
import { writeError } from "../../protocol/v1/errors.js";
import { xmlAnswer } from "../../protocol/v1/http.js";
import type { Message } from "../../protocol/v1/message.js";
import { type Purchase, proofOf, scenarioOf } from "../../purchase/v1/purchase.js";
import { timerStartOf } from "../../purchase/v1/timer.js";
import { schemeFor } from "../../scenarios/v1/describe.js";
import { dsFaultOf, reachesAcs } from "../../scenarios/v1/scenario.js";
import type { Filed } from "./match-attempt.js";
import { veresFor } from "./veres.js";

/** How long the silent DS keeps a connection, unless its scenario says. */
export const SILENT_SECONDS = 60;

const TOO_MANY_HELD = error("limit.held", "Connection", {
  message: `${LIMITS.heldRequests} requests are waiting already, so this one was refused and its case not played.`,
  actual: `over ${LIMITS.heldRequests} waiting requests`,
  expected: `at most ${LIMITS.heldRequests}`,
  fix: "Send fewer requests at once to the cards that delay their answer.",
});

export interface Planned {
  response: Response;
  delaySeconds?: number;
}

/** Notes that the DS is done with a purchase, and whether the ACS is next. */
export function endEnrolment(attempt: Attempt<Purchase>): void {
  attempt.state.expectsPareq = reachesAcs(scenarioOf(attempt)) && !attempt.state.hadNoVeres;
  attempt.awaits = attempt.state.expectsPareq ? "pareq" : null;
}

/** Plays a scenario's DS part for a valid VEReq. */
export function answerEnrolment(simulator: Simulator, filed: Filed<Purchase>, vereq: Message): Planned {
  const { call, attempt, exchange, reading } = filed;
  const { state } = attempt;
  const scenario = scenarioOf(attempt);
  const card = vereq.text("pan") ?? "";
  state.version = vereq.version;
  if (attempt.card !== card) state.cavv = schemeFor(scenario, card).createCryptogram(card, proofOf(scenario, "A"), "");

  const response = veresFor(scenario, vereq, attempt, baseUrlOf(simulator.settings, call.raw));
  const delaySeconds = scenario.ds?.delaySeconds ?? (response === "drop" ? SILENT_SECONDS : 0);
  const fault = dsFaultOf(scenario)?.does ?? (delaySeconds > 0 && `a delay of ${delaySeconds} s`);
  if (fault) exchange.deliberate = `The DS answers with ${fault}.`;
  if (delaySeconds === 0) {
    endEnrolment(attempt);
    return { response };
  }
  if (simulator.holds.isFull) {
    exchange.findings.push(TOO_MANY_HELD);
    state.hadNoVeres = true;
    return { response: xmlAnswer("Error", writeError(reading, { code: 98, detail: TOO_MANY_HELD.message })) };
  }
  state.timerStart = timerStartOf(simulator, call);
  attempt.awaits = response === "drop" ? "hang-up" : "slow-answer";
  return { response, delaySeconds };
}
