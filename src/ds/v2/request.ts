import { randomUUID } from "node:crypto";
import { type Call, withAnswer } from "../../http/call.js";
import type { Simulator } from "../../http/simulator.js";
import type { Exchange } from "../../log/model.js";
import type { HttpResponse } from "../../protocol/protocol.js";
import { buildErro, type ErroReason, faultFor } from "../../protocol/v2/erro.js";
import { idHeaders, jsonAnswer } from "../../protocol/v2/http.js";
import { type Fields, idsOf, textOf } from "../../protocol/v2/message.js";
import type { Reading } from "../../protocol/v2/read.js";
import type { Attempt } from "../../verdict/attempt.js";
import { addKey } from "../../verdict/attempt.js";

/** A message to the DS. The reading and the exchange share one list of findings. */
export interface Request {
  simulator: Simulator;
  call: Call;
  reading: Reading;
  exchange: Exchange;
}

export function reply({ reading: { version, fields } }: Request, message: Fields): HttpResponse {
  const requestId = textOf(idsOf(fields), "threeDSServerTransID");
  return jsonAnswer(message, idHeaders(version, requestId, textOf(message, "dsTransID")));
}

export function erroAnswer(request: Request, attempt: Attempt, fault: ErroReason): HttpResponse {
  const ids = { dsTransID: randomUUID() };
  addKey(attempt, "dsTransID", ids.dsTransID);
  return reply(request, buildErro(fault, "D", { ...request.reading.fields, ...ids }));
}

/** Answers with the Erro that the findings call for. */
export async function refuse(request: Request, attempt: Attempt, fault?: ErroReason): Promise<HttpResponse> {
  const { simulator, reading, exchange } = request;
  const found = fault ?? faultFor(reading.findings, reading.version) ?? { code: "101", detail: "messageType" };
  const answer = erroAnswer(request, attempt, found);

  await simulator.log.record(attempt, withAnswer(exchange, answer));
  return answer;
}
