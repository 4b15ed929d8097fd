// The RReq on the link from the built-in ACS to a DS.

import type { Finding } from "../../../common/finding.js";
import { error } from "../../../common/finding.js";
import { codeOf, messageOf } from "../../../common/user-error.js";
import { CallRefused } from "../../../http/allowed-hosts.js";
import type { Received } from "../../../http/client.js";
import type { Simulator } from "../../../http/simulator.js";
import type { Exchange } from "../../../log/model.js";
import type { ErroReason } from "../../../protocol/v2/erro.js";
import { buildErro, faultFor } from "../../../protocol/v2/erro.js";
import { describeBody, idHeaders, JSON_CONTENT_TYPE, readJson } from "../../../protocol/v2/http.js";
import type { Fields } from "../../../protocol/v2/message.js";
import { textOf } from "../../../protocol/v2/message.js";
import { isAtLeast, isVersion } from "../../../protocol/v2/versions.js";
import { unprovokedErro } from "../../../purchase/v2/peer-erro.js";
import type { Purchase } from "../../../purchase/v2/purchase.js";
import { challengeOf, issuerOf, transactionOf, versionOf } from "../../../purchase/v2/purchase.js";
import { sendCallback } from "../send-callback.js";
import { trustStatus } from "./trust-list.js";

/** With both, an app still gets its last CRes within the 10 s that it waits. */
const [RRES_SECONDS, ERRO_SECONDS] = [5, 3];
const TOO_MANY_CHALLENGES = "19";

/** Adds what an ACS tells only its DS, or only on request, to the RReq that a 3DS Server would get. */
export function rreqForDs(attempt: Purchase, rreq: Fields): Fields {
  const [challenge, version, trust] = [challengeOf(attempt), versionOf(attempt), issuerOf(attempt)?.trust];
  const isLatest = isAtLeast(version, "2.3.1");
  const isCancelledInBrowser = rreq.challengeCancel === "01" && !challenge?.app;
  // 2.2.0 has no method for a decoupled authentication, so it is "other".
  const method = challenge?.ares.status === "D" ? "10" : challenge?.screens.includes("out-of-band") ? "09" : "02";
  return {
    ...rreq,
    ...(!isLatest && { authenticationMethod: method }),
    ...(isLatest && isCancelledInBrowser && { transStatusReason: TOO_MANY_CHALLENGES }),
    ...(trust && rreq.transStatus === "Y" && trustStatus(version, trust === "agreed" ? "Y" : "R")),
  };
}

function headersFor(attempt: Purchase): Record<string, string> {
  const acsTransID = textOf(transactionOf(attempt), "acsTransID");
  return { "content-type": JSON_CONTENT_TYPE, ...idHeaders(versionOf(attempt), acsTransID) };
}

export function exchangeWithDs(attempt: Purchase, message: Fields): Exchange {
  const name = textOf(message, "messageType") ?? "RReq";
  return {
    protocol: "v2",
    from: "ACS",
    to: "DS",
    at: Date.now(),
    method: "POST",
    url: issuerOf(attempt)?.dsURL ?? "",
    request: { name, headers: Object.entries(headersFor(attempt)).flat(), body: JSON.stringify(message) },
    findings: [],
  };
}

function undeliveredToDs(cause: unknown, { url, request }: Exchange): Finding {
  return error(cause instanceof CallRefused ? "rreq.refused" : "rreq.undelivered", "dsURL", {
    message: `The ${request.name} got no answer from the DS: ${messageOf(cause).replace(/\.$/, "")}.`,
    actual: url,
    expected: `a URL that answers within ${RRES_SECONDS} s`,
    fix: "Give a dsURL on the machine that sends the AReq, or allow its host with --allow-callbacks and trust its certificate with --callback-ca.",
  });
}

/** Posts the RReq, and completes its exchange. A DS that is silent or answers wrongly is then sent an Erro. */
export async function postToDs(
  simulator: Simulator,
  attempt: Purchase,
  exchange: Exchange,
  signal: AbortSignal,
): Promise<void> {
  const transaction = transactionOf(attempt);
  const post = async (each: Exchange, seconds: number): Promise<Received | { cause: unknown }> => {
    const outgoing = { headers: headersFor(attempt), body: each.request.body, seconds, signal };
    const result = await sendCallback(simulator, attempt, each.url, outgoing).catch((cause) => ({ cause }));
    each.durationMs = Date.now() - each.at;
    if ("cause" in result) each.findings.push(undeliveredToDs(result.cause, each));
    else each.status = result.status;
    return result;
  };
  const answer = await post(exchange, RRES_SECONDS);
  const fault = "cause" in answer ? faultOfSilence(answer.cause) : readAnswer(exchange, answer, transaction);
  if (!fault) return;
  const messageType = fault.code === "402" ? "RReq" : "RRes";
  const erro = exchangeWithDs(attempt, buildErro(fault, "A", { ...transaction, messageType }));
  await post(erro, ERRO_SECONDS);
  if (signal.aborted) return;
  await simulator.log.withLock(attempt, (current) => {
    const issuer = issuerOf(current);
    const detail = simulator.log.maskerFor(current.run).text(fault.detail);
    if (issuer && messageType === "RRes") issuer.rresFault = { code: fault.code, detail };
    return simulator.log.record(current, erro);
  });
}

const faultOfSilence = (cause: unknown): ErroReason | undefined =>
  codeOf(cause) === "ETIMEDOUT" ? { code: "402", detail: `No RRes came within ${RRES_SECONDS} s.` } : undefined;

/** Gives the reason for an Erro, unless the answer is a valid RRes, or is an Erro itself. */
function readAnswer(exchange: Exchange, received: Received, transaction: Fields): ErroReason | undefined {
  const reading = readJson(received, { types: ["RRes", "Erro"], transaction, link: "ds-acs" });
  exchange.response = describeBody(received.body, received.headers, reading);
  exchange.findings.push(...reading.findings);
  if (reading.type !== "Erro") return faultFor(reading.findings, [transaction.messageVersion].find(isVersion));
  exchange.findings.push(unprovokedErro(reading.fields));
  return undefined;
}
