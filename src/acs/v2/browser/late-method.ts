import type { Call, Response } from "../../../http/call.js";
import { withAnswer } from "../../../http/call.js";
import type { Simulator } from "../../../http/simulator.js";
import type { Exchange } from "../../../log/model.js";
import type { HttpResponse } from "../../../protocol/protocol.js";
import { isAtLeast, type Version } from "../../../protocol/v2/versions.js";
import type { Purchase } from "../../../purchase/v2/purchase.js";
import { LATE_METHOD_SECONDS } from "../../../scenarios/v2/browser-parts.js";
import { RANGE_CASES } from "../../../scenarios/v2/cases.js";

const MOST_LOADS = 20;

/** The Method's data names no version, so the run's latest load of the ranges tells how long the shop must wait. */
export function lateMethodMilliseconds({ log }: Simulator, run: string): number {
  const [version = "2.2.0"] = log.attempts
    .ofCase(run, RANGE_CASES.all.id, MOST_LOADS)
    .flatMap(({ state }) => (state as { version?: Version } | null)?.version ?? []);
  return LATE_METHOD_SECONDS[isAtLeast(version, "2.3.1") ? "since231" : "usual"] * 1000;
}

/** Holds the Method's page back, as a slow ACS does. Only once it leaves can an AReq truly say Y. */
export async function answerLate(
  { log, holds }: Simulator,
  call: Call,
  purchase: Purchase,
  exchange: Exchange,
  answer: HttpResponse,
): Promise<Response> {
  const delay = purchase.state.method?.delay ?? 0;
  const end = await holds.wait(call.raw.socket, delay);
  if (end === "stopping") return "drop";
  return log.withLock(purchase, async (attempt) => {
    exchange.deliberate = `The Method notifies after ${delay / 1000} s.`;
    if (end === "hung-up") exchange.note = "The browser left before that.";
    else if (attempt.state.method) attempt.state.method.notifies = true;
    await log.record(attempt, end === "hung-up" ? exchange : withAnswer(exchange, answer));
    return end === "hung-up" ? "drop" : answer;
  });
}
