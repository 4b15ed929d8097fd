import { error, type Finding, warning } from "../../common/finding.js";
import { LIMITS } from "../../common/limits.js";
import type { Response } from "../../http/call.js";
import type { HoldEnd } from "../../http/held-requests.js";
import { record } from "../../http/record.js";
import { type Purchase, scenarioOf } from "../../purchase/v2/purchase.js";
import { waitFor } from "../../purchase/v2/waiting.js";
import { type Request, refuse } from "./request.js";
import { type Planned, sendAnswer } from "./sending.js";

const SILENT_SECONDS = 60;
/** A 3DS Server usually waits 10 s, and starts its timer before its request arrives. */
const LEAST_WAIT_SEEN = 9500;

const TOO_MANY_HELD = error("limit.held", "Connection", {
  message: `${LIMITS.heldRequests} requests are waiting already, so this one was refused and its case not played.`,
  actual: `over ${LIMITS.heldRequests} waiting requests`,
  expected: `at most ${LIMITS.heldRequests}`,
  fix: "Send fewer requests at once to the cards that delay their answer.",
});

const NEVER_GAVE_UP = error("timer.too-long", "Timer", {
  message: `The 3DS Server was still waiting after ${SILENT_SECONDS} s, so the DS dropped the connection.`,
  actual: `over ${SILENT_SECONDS} s`,
  expected: "a timer of 10 s or somewhat more",
  fix: "Set a timeout for the DS: a shopper does not wait this long.",
});

function checkTimer(waited: number): Finding[] {
  if (waited >= LEAST_WAIT_SEEN) return [];
  return [
    warning("timer.too-short", "Timer", {
      message: "The 3DS Server gave up on the DS early.",
      actual: `${(Math.floor(waited / 100) / 10).toFixed(1)} s`,
      expected: "10 s or more",
      fix: "Wait 10 s for the ARes, in any proxy too: an issuer's ACS may take most of that.",
    }),
  ];
}

export interface Held {
  attempt: Purchase;
  planned: Planned;
  seconds: number;
  ended: Promise<HoldEnd>;
}

/** The request is logged before the wait, and again with how the wait ended. */
export async function beginHold(request: Request, attempt: Purchase, planned: Planned): Promise<Held | Response> {
  const { simulator, call, exchange } = request;
  if (simulator.holds.isFull) {
    exchange.findings.push(TOO_MANY_HELD);
    return refuse(request, attempt, { code: "403", detail: TOO_MANY_HELD.message });
  }
  const seconds = scenarioOf(attempt).ares?.delaySeconds ?? SILENT_SECONDS;
  const ended = simulator.holds.wait(call.raw.socket, seconds * 1000);
  attempt.state.allowsErro = true;
  // A retry needs a timer too.
  attempt.state.gaveUp = false;
  waitFor(attempt, planned.response === "drop" ? "give-up" : "late-ares");
  await record(simulator, attempt, exchange);
  return { attempt, planned, seconds, ended };
}

export async function endHold(request: Request, { attempt, planned, seconds, ended }: Held): Promise<Response> {
  const { simulator, call, exchange } = request;
  const end = await ended;
  if (end === "stopping") return "drop";
  const waited = Date.now() - call.earliestAt;
  return simulator.log.withLock(attempt, (current) => {
    if (end === "hung-up") {
      exchange.note = `The 3DS Server hung up after ${(waited / 1000).toFixed(1)} s.`;
      exchange.findings.push(...checkTimer(waited));
      current.state.gaveUp = true;
    }
    if (current.state.gaveUp) return sendAnswer(request, current, { response: "drop" });
    if (planned.response === "drop" && seconds >= SILENT_SECONDS) exchange.findings.push(NEVER_GAVE_UP);
    // The answer is on time after all, so only its own fault excuses an Erro.
    current.state.allowsErro = false;
    return sendAnswer(request, current, planned);
  });
}
