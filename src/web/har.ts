// HTTP Archive 1.2, which browsers, proxies and `pit inspect` read. An attempt is a page, and an exchange an entry.
import { STATUS_CODES } from "node:http";
import { setImmediate } from "node:timers/promises";
import { summarizeHttpMessage } from "../api/summary.js";
import { VERSION } from "../common/version.js";
import type { Log } from "../log/log.js";
import type { Exchange } from "../log/model.js";
import type { HttpMessage } from "../protocol/protocol.js";
import { describeFinding } from "../reports/describe.js";
import { type Attempt, verdictOf } from "../verdict/attempt.js";
import { wholeUrlOf } from "./curl.js";

const NO_ANSWER: HttpMessage = { name: "no answer", headers: [], body: "" };

function partsOf(message: HttpMessage): { common: object; content: object; size: number } {
  const { name, headers, body, bodyEncoding, masked } = summarizeHttpMessage(message);
  const size = Buffer.byteLength(message.body);
  return {
    size,
    common: {
      httpVersion: "HTTP/1.1",
      cookies: [],
      headers: headers.map(([header, value]) => ({ name: header, value })),
      headersSize: -1,
      bodySize: size,
      comment: masked ? `${name}, with its secrets masked` : name,
    },
    content: {
      mimeType: headers.find(([header]) => /^content-type$/i.test(header))?.[1] ?? "",
      text: body,
      encoding: bodyEncoding === "base64" ? bodyEncoding : undefined,
    },
  };
}

function entryOf(attempt: Attempt, exchange: Exchange, baseUrl: string): object {
  const { from, to, at, durationMs = 0, method, status = 0, deliberate, note, findings } = exchange;
  const url = wholeUrlOf(exchange, baseUrl);
  const query = new URLSearchParams(/\?.*/.exec(url)?.[0]);
  const [request, response] = [partsOf(exchange.request), partsOf(exchange.response ?? NO_ANSWER)];
  return {
    pageref: attempt.id,
    startedDateTime: new Date(at).toISOString(),
    time: durationMs,
    request: {
      method,
      url,
      queryString: [...query].map(([name, value]) => ({ name, value })),
      ...request.common,
      postData: request.size > 0 ? request.content : undefined,
    },
    response: {
      status,
      statusText: STATUS_CODES[status] ?? "",
      redirectURL: "",
      ...response.common,
      content: { size: response.size, ...response.content },
    },
    cache: {},
    timings: { send: 0, wait: durationMs, receive: 0 },
    comment: [`${from} to ${to}`, deliberate, note, ...findings.flatMap(describeFinding)].filter(Boolean).join("\n"),
  };
}

const pageOf = (attempt: Attempt): object => ({
  id: attempt.id,
  startedDateTime: new Date(attempt.startedAt).toISOString(),
  title: `${attempt.caseId} in ${attempt.run}: ${verdictOf(attempt)}`,
  pageTimings: {},
});

/** Gives the file an attempt at a time, so that a large run neither fills the memory nor holds up other requests. */
export async function* writeHar(log: Log, attempts: Iterable<Attempt>, baseUrl: string): AsyncGenerator<string> {
  const creator = JSON.stringify({ name: "PIT Simulator", version: VERSION });
  yield `{"log":{"version":"1.2","creator":${creator},"entries":[`;
  const pages: object[] = [];
  let separator = "";
  for (const attempt of attempts) {
    pages.push(pageOf(attempt));
    for (const exchange of log.exchanges.of(attempt)) {
      yield `${separator}\n${JSON.stringify(entryOf(attempt, exchange, baseUrl))}`;
      separator = ",";
    }
    await setImmediate();
  }
  yield `\n],"pages":${JSON.stringify(pages)}}}\n`;
}
