import type { Received } from "../../http/client.js";
import { headerIn } from "../../http/client.js";
import type { Simulator } from "../../http/simulator.js";
import type { Exchange } from "../../log/model.js";
import { checkIdHeader, describeBody, idHeaders, JSON_CONTENT_TYPE, readJson } from "../../protocol/v2/http.js";
import { textOf } from "../../protocol/v2/message.js";
import {
  acceptedOf,
  challengeOf,
  type Purchase,
  scenarioOf,
  transactionOf,
  versionOf,
} from "../../purchase/v2/purchase.js";
import { SECONDS } from "../../purchase/v2/transitions.js";
import { challengeFaultOf } from "../../scenarios/v2/scenario.js";
import { checkAnswer, undelivered } from "./check-rres.js";
import { takeAnswerToForgery, takeFailureOfForgery } from "./forged-rreq.js";
import type { Rreq } from "./rreq.js";
import { sendCallback } from "./send-callback.js";

function headersFor(attempt: Purchase): Record<string, string> {
  const dsTransID = textOf(transactionOf(attempt), "dsTransID") ?? "";
  return { "content-type": JSON_CONTENT_TYPE, ...idHeaders(versionOf(attempt), dsTransID) };
}

export const rresSecondsOf = (attempt: Purchase): number => scenarioOf(attempt).challenge?.rresSeconds ?? SECONDS.rres;

export function beginCallback(attempt: Purchase, rreq: Rreq, isFaulty: boolean): Exchange {
  return {
    protocol: "v2",
    from: "DS",
    to: "3DS Server",
    at: Date.now(),
    method: "POST",
    url: acceptedOf(attempt)?.threeDSServerURL ?? "",
    request: { name: "RReq", headers: Object.entries(headersFor(attempt)).flat(), body: JSON.stringify(rreq.fields) },
    deliberate: isFaulty ? challengeFaultOf(scenarioOf(attempt))?.does : undefined,
    findings: [],
  };
}

function judge(simulator: Simulator, attempt: Purchase, rreq: Rreq, exchange: Exchange, received: Received): void {
  const transaction = transactionOf(attempt);
  const reading = readJson(received, { types: ["RRes", "Erro"], transaction });
  const responseId = headerIn(received, "x-response-id");
  if (reading.type === "RRes")
    reading.findings.push(
      ...checkIdHeader(reading, "X-Response-ID", responseId, textOf(transaction, "threeDSServerTransID")),
    );
  exchange.status = received.status;
  exchange.response = describeBody(received.body, received.headers, reading);
  const milliseconds = simulator.clock.running(exchange.at);
  exchange.findings.push(...checkAnswer(attempt, rreq, received.status, reading, milliseconds));
}

/**
 * Sends an RReq where the guard allows it, and completes its exchange with the answer and what is wrong with that.
 * Says whether it reached the 3DS Server.
 */
export async function callBack(
  simulator: Simulator,
  attempt: Purchase,
  rreq: Rreq,
  exchange: Exchange,
  signal: AbortSignal,
): Promise<boolean> {
  const isForged = rreq.expects === "refusal";
  const outgoing = {
    headers: headersFor(attempt),
    body: exchange.request.body,
    seconds: rresSecondsOf(attempt),
    signal,
  };
  exchange.at = Date.now();
  const received = await sendCallback(simulator, attempt, exchange.url, outgoing, !isForged).catch((cause) => {
    if (isForged) return takeFailureOfForgery(exchange, cause);
    exchange.findings.push(
      undelivered(cause, exchange.url, !challengeOf(attempt)?.dialog && challengeOf(attempt)?.ares.status === "C"),
    );
    return false;
  });
  exchange.durationMs = Date.now() - exchange.at;
  if (typeof received === "boolean") return received;
  if (isForged) takeAnswerToForgery(exchange, received);
  else judge(simulator, attempt, rreq, exchange, received);
  return true;
}
