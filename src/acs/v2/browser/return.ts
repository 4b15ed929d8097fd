import { isError } from "../../../common/finding.js";
import { isListening, wantsJson, withAnswer } from "../../../http/call.js";
import type { Exchange } from "../../../log/model.js";
import type { HttpResponse } from "../../../protocol/protocol.js";
import { encodeField } from "../../../protocol/v2/form.js";
import { type Fields, textOf } from "../../../protocol/v2/message.js";
import { isAtLeast } from "../../../protocol/v2/versions.js";
import { isTimeout } from "../../../purchase/v2/challenge-results.js";
import { label } from "../../../purchase/v2/exchange.js";
import { acceptedOf, resultOf, scenarioOf, versionOf } from "../../../purchase/v2/purchase.js";
import { markupFor } from "../../../scenarios/v2/browser-parts.js";
import { CHALLENGE_FAULTS } from "../../../scenarios/v2/faults.js";
import { meetIfPlayed } from "../../../verdict/expectations.js";
import { asOwnSite } from "../../own-site.js";
import { finalMessage } from "../cres.js";
import { faultOf } from "../rreq.js";
import type { RreqSender } from "../rreq-sender.js";
import { asJson, type PageRequest, page } from "./pages.js";

/** Indented as some ACSs write it, and of a length that needs padding. */
function untidy(message: Fields): { text: string; cres: string } {
  const indented = JSON.stringify(message, null, 2).replaceAll("\n", "\r\n");
  const text = indented.length % 3 === 0 ? `${indented}\n` : indented;
  const cres = encodeField(text);
  return { text, cres: cres.padEnd(Math.ceil(cres.length / 4) * 4, "=") };
}

/** Has the browser post a CRes or an Erro to notificationURL. */
function returnWith(request: PageRequest, message: Fields): HttpResponse {
  const { call, attempt, sessionData } = request;
  const name = textOf(message, "messageType") ?? "CRes";
  const fault = name === "CRes" ? faultOf(attempt) : undefined;
  const { text, cres } =
    fault === "cres-untidy" ? untidy(message) : { text: JSON.stringify(message), cres: encodeField(message) };
  const form = {
    notificationURL: acceptedOf(attempt)?.notificationURL,
    cres,
    postTwice: fault === "cres-twice" || undefined,
  };
  if (wantsJson(call)) return asJson(name, { ...form, threeDSSessionData: sessionData }, text);
  const answer = page(request, "result", name, { ...form, problem: attempt.findings.find(isError)?.message });
  const isCrossSite = scenarioOf(attempt).browser?.crossSite;
  return { ...answer, headers: isCrossSite ? asOwnSite(answer.headers) : answer.headers, decoded: text };
}

function returnWithMarkup(request: PageRequest, erro: Fields): HttpResponse {
  const sessionData = `${request.sessionData ?? ""}${markupFor("threeDSSessionData")}`;
  const markup = markupFor("cres");
  return returnWith({ ...request, sessionData }, { ...erro, errorDescription: markup, errorDetail: markup });
}

function lastAnswer(request: PageRequest, exchange: Exchange, erro: Fields | undefined): HttpResponse {
  const { simulator, call, attempt } = request;
  const result = resultOf(attempt);
  // Up to 2.2.0 a browser that is still there gets a CRes after a timeout. The short cut's cardholder has walked away.
  if (!erro && isTimeout(result) && (wantsJson(call) || isAtLeast(versionOf(attempt), "2.3.1")))
    return wantsJson(call) ? asJson("No CRes", {}) : page(request, "timed-out", "Page: timed out", {});
  const message = erro ?? result?.erro ?? finalMessage(attempt);
  const fault = erro ? undefined : faultOf(attempt);
  if (fault && !fault.startsWith("rreq-")) exchange.deliberate = CHALLENGE_FAULTS[fault].does;
  // An Erro about a forged CRes comes under its ids.
  if (fault) label(simulator, attempt, message);
  if (!erro && isListening(call)) meetIfPlayed(attempt, "cres", fault !== undefined);
  exchange.forwardedTo = "3DS Server";
  return fault && scenarioOf(attempt).browser?.markup
    ? returnWithMarkup(request, message)
    : returnWith(request, message);
}

/** Waits for the RRes, and only then sends the browser back. `erro` refuses the request that is answered here. */
export async function sendBack(
  rreqSender: RreqSender,
  request: PageRequest,
  exchange: Exchange,
  erro?: Fields,
): Promise<HttpResponse> {
  const { simulator } = request;
  return simulator.log.withLock(await rreqSender.deliver(request.attempt), async (attempt) => {
    const answer = lastAnswer({ ...request, attempt }, exchange, erro);
    await simulator.log.record(attempt, withAnswer(exchange, answer));
    return answer;
  });
}
