import type { FastifyPluginCallback } from "fastify";
import type { Call, Response } from "../../http/call.js";
import { strayAttemptOf } from "../../http/call.js";
import { checkClientCertificate, enterRun } from "../../http/caller.js";
import { protocolPlugin } from "../../http/routes.js";
import type { Simulator } from "../../http/simulator.js";
import { checkIdHeader, readJson } from "../../protocol/v2/http.js";
import { textOf } from "../../protocol/v2/message.js";
import { exchangeOf, headerOf, label } from "../../purchase/v2/exchange.js";
import { serveAreq } from "./areq.js";
import { receiveErro } from "./erro.js";
import { cardOf } from "./match-attempt.js";
import { answerPreq } from "./preq.js";
import { type Request, refuse } from "./request.js";

async function serve(simulator: Simulator, call: Call): Promise<Response> {
  const reading = readJson(call, { types: ["PReq", "AReq", "Erro"] });
  const { fields, findings } = reading;
  const hasRun = enterRun(simulator, call, findings);
  findings.push(...checkClientCertificate(simulator, call));
  const request: Request = { simulator, call, reading, exchange: exchangeOf(call, "3DS Server", "DS", reading) };
  // However broken a message is, it counts for the case that it was meant for.
  const type = textOf(fields, "messageType")?.trim().toLowerCase();
  if (type === "erro" || type === "error") return receiveErro(request);
  const id = textOf(fields, "threeDSServerTransID");
  findings.push(...checkIdHeader(reading, "X-Request-ID", headerOf(call, "x-request-id"), id));
  if (hasRun && type === "preq") return answerPreq(request);
  const card = cardOf(fields);
  if (hasRun && card) return serveAreq(request, card);
  const stray = strayAttemptOf(call, null);
  label(simulator, stray, fields, card);
  return refuse(request, stray);
}

/** The Directory Server of EMV 3-D Secure. It asks `acs/v2` for each ARes. */
export function emvDirectoryServer(simulator: Simulator): FastifyPluginCallback {
  return protocolPlugin(simulator, "v2", [{ path: "/3DS2/DS", hasTail: true, caller: "server", serve }]);
}
