import type { Socket } from "node:net";
import { type Finding, warning } from "../../common/finding.js";
import { type Response, withAnswer } from "../../http/call.js";
import type { HeldRequests, HoldEnd } from "../../http/held-requests.js";
import { record } from "../../http/record.js";
import type { Simulator } from "../../http/simulator.js";
import type { Attempt } from "../../log/model.js";
import type { Purchase } from "../../purchase/v1/purchase.js";
import { checkTimer, LEAST_WAIT_SEEN, MPI_TIMER_SECONDS, showSeconds, timerTooShort } from "../../purchase/v1/timer.js";
import { endEnrolment, SILENT_SECONDS } from "./vereq.js";
import type { Filed } from "./match-attempt.js";

/** `listening` and `gone` are what became of a caller that had closed its side right after its request. */
type End = HoldEnd | "listening" | "gone";

/** A caller that is found gone later than this may have had a correct timer. */
const GONE_TOO_SOON = 9900;

const UNTIMED = warning("timer.unseen", "Timer", {
  message: "The MPI closed its side of the connection at once, and the DS was too busy to see how long it then waited.",
  actual: "an unknown wait",
  expected: `${MPI_TIMER_SECONDS} s or more`,
  fix: "Play the case again.",
});

function neverHungUp(seconds: number): Finding {
  return warning("timer.too-long", "Timer", {
    message: `The MPI was still waiting after ${seconds} s, so the DS dropped the connection.`,
    actual: `over ${seconds} s`,
    expected: `a timer of ${MPI_TIMER_SECONDS} s or somewhat more`,
    fix: "Set a timeout for the DS: a shopper does not wait this long.",
  });
}

/** A caller that gave up at once looks the same as one that half-closed and waits. Only a probe tells them apart. */
async function staySilent(holds: HeldRequests, socket: Socket, seconds: number, timerStart: number): Promise<End> {
  const untilProbe = Math.max(0, timerStart + LEAST_WAIT_SEEN - Date.now());
  if (seconds < MPI_TIMER_SECONDS) return holds.wait(socket, seconds * 1000);
  const end = await holds.wait(socket, untilProbe);
  if (end !== "elapsed") return end;
  return socket.readableEnded ? holds.probe(socket) : holds.wait(socket, seconds * 1000 - untilProbe);
}

/** What the way in which a wait ended says of the MPI's timer. */
function judgeWait(end: End, waited: number): { note?: string; findings: Finding[] } {
  if (end === "hung-up") return { note: `The MPI hung up after ${showSeconds(waited)}.`, findings: checkTimer(waited) };
  if (end === "listening") {
    const note = `The MPI had half-closed, and was still listening after ${showSeconds(LEAST_WAIT_SEEN)}.`;
    return { note, findings: [] };
  }
  if (end !== "gone") return { findings: [] };
  return { findings: [waited <= GONE_TOO_SOON ? timerTooShort(`less than ${showSeconds(LEAST_WAIT_SEEN)}`) : UNTIMED] };
}

/** Holds a VEReq's answer back. The request is logged before the wait, and again with how the wait ended. */
export async function answerLate(
  simulator: Simulator,
  filed: Filed,
  planned: Response,
  seconds: number,
): Promise<Response> {
  const { call, exchange } = filed;
  const { holds, log } = simulator;
  const attempt = filed.attempt as Attempt<Purchase>;
  const timerStart = attempt.state.timerStart ?? call.at;
  const isSilent = planned === "drop";
  const [end] = await Promise.all([
    isSilent ? staySilent(holds, call.raw.socket, seconds, timerStart) : holds.wait(call.raw.socket, seconds * 1000),
    record(simulator, attempt, exchange),
  ]);
  if (end === "stopping") return "drop";
  const response = end === "elapsed" ? planned : "drop";
  const { note, findings } = judgeWait(end, Date.now() - timerStart);
  await log.withLock(attempt, (current) => {
    exchange.note = note;
    exchange.durationMs = Date.now() - exchange.at;
    // An outcome that came during the wait has already shown when the MPI gave up.
    if (!current.outcomeChecked) {
      exchange.findings.push(...findings);
      if (end === "elapsed" && isSilent && seconds >= SILENT_SECONDS) exchange.findings.push(neverHungUp(seconds));
    }
    if (end === "hung-up" && !isSilent) current.state.hadNoVeres = true;
    if (!exchange.findings.includes(UNTIMED)) endEnrolment(current);
    return record(simulator, current, typeof response === "string" ? exchange : withAnswer(exchange, response));
  });
  return response;
}
