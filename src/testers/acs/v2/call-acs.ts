import type { Finding } from "../../../common/finding.js";
import { error } from "../../../common/finding.js";
import { codeOf, messageOf } from "../../../common/user-error.js";
import type { Received } from "../../../http/client.js";
import { headerIn, send } from "../../../http/client.js";
import type { Simulator } from "../../../http/simulator.js";
import type { Exchange } from "../../../log/model.js";
import type { HttpMessage } from "../../../protocol/protocol.js";
import { checkIdHeader } from "../../../protocol/v2/http.js";
import { MESSAGE_TYPES, textOf } from "../../../protocol/v2/message.js";
import type { Reading } from "../../../protocol/v2/read.js";
import type { Presented } from "../connection.js";
import { acsGuard, tlsFor, unreachable, wrongStatus } from "../connection.js";
import type { PurchaseJudge } from "./purchase-judge.js";
import type { Evidence } from "./state.js";

/** One POST to the ACS, as the DS or the SDK. */
export interface EmvAcsCall {
  exchange: Exchange;
  /** Where a whole answer came that is not a page. */
  received?: Received;
  /** Otherwise, why not. */
  failure?: Finding;
  /** That of a connection which failed. */
  code?: string;
}

export interface Posting {
  from: "DS" | "SDK";
  url: string;
  message: Omit<HttpMessage, "headers">;
  headers: Record<string, string>;
  seconds: number;
  tlsRoots?: string;
  /** What the DS shows of itself in the handshake, where that is not its usual certificate. */
  presented?: Presented;
}

function tooSlow(name: string, seconds: number): Finding {
  return error("acs.slow", "Time", {
    message: `The ACS had not finished its answer to the ${name} after ${seconds} s.`,
    actual: `over ${seconds} s`,
    expected: `a whole answer within ${seconds} s`,
    fix: "Answer sooner, and end the response.",
  });
}

/** A call's timer grows by the simulator's lags, so an answer may have come after its time. */
export function checkDuration(judge: PurchaseJudge, name: Evidence, exchange: Exchange, seconds: number): Finding[] {
  const { at, durationMs = 0, request } = exchange;
  return judge.within(name, at, seconds, at + durationMs, tooSlow(request.name, seconds));
}

/** Why an HTTP response holds no message, if it does not. */
function whyNoMessage({ refusal, body, status }: Received, name: string): Finding | undefined {
  if (refusal) {
    const message = `The ACS's answer to the ${name} did not end as it should. ${refusal.message}`;
    return { ...refusal, rule: "acs.endless", message, fix: "Send one message, and end the response." };
  }
  const start = body.subarray(0, 200).toString().trim();
  if (!start.startsWith("<")) return undefined;
  return error("acs.page", "Body", {
    message: `The ACS answered the ${name} with a page (HTTP ${status}), and not with a message.`,
    actual: start.replace(/\s+/g, " "),
    expected: "a message of EMV 3-D Secure",
    fix: "Check the URL's path. Let no proxy or framework answer in the ACS's place: even a refusal is an Erro in JSON.",
  });
}

export async function postToAcs({ pki, settings }: Simulator, posting: Posting): Promise<EmvAcsCall> {
  const { from, url, message, headers, seconds } = posting;
  const name = MESSAGE_TYPES.find((type) => type === message.name) ?? "request";
  const request = { ...message, headers: Object.entries(headers).flat() };
  const exchange: Exchange = {
    protocol: "v2",
    from,
    to: "ACS",
    at: Date.now(),
    method: "POST",
    url,
    request,
    findings: [],
  };
  try {
    // An SDK has no client certificate.
    const tls = tlsFor(pki, url, posting.tlsRoots, posting.presented ?? (from === "SDK" ? {} : undefined));
    const received = await send(url, acsGuard(settings), { body: message.body, headers, tls, seconds });
    const failure = whyNoMessage(received, name);
    exchange.status = received.status;
    exchange.response = {
      name: failure ? "No message" : "HTTP response",
      headers: received.headers,
      body: received.body,
    };
    return failure ? { exchange, failure } : { exchange, received };
  } catch (cause) {
    const code = codeOf(cause);
    exchange.note = `The connection failed: ${messageOf(cause).trim()}.`;
    return { exchange, code, failure: code === "ETIMEDOUT" ? tooSlow(name, seconds) : unreachable(url, cause) };
  } finally {
    exchange.durationMs = Date.now() - exchange.at;
  }
}

/** For a message other than an Erro, which may come with any status. */
export function checkStatus({ status }: Received): Finding[] {
  return status === 200 ? [] : [wrongStatus(status, "Check the URL's path, and send the message with HTTP 200.")];
}

export function checkIdHeaders(received: Received, reading: Reading, requestId: string | undefined): Finding[] {
  const check = (name: "X-Request-ID" | "X-Response-ID", id: string | undefined): Finding[] =>
    checkIdHeader(reading, name, headerIn(received, name.toLowerCase()), id);
  return [...check("X-Request-ID", requestId), ...check("X-Response-ID", textOf(reading.fields, "acsTransID"))];
}
