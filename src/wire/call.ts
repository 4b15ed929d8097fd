import type { IncomingMessage } from "node:http";
import { type Finding, NOTHING, warning } from "../finding.js";
import type { Exchange, Part, Party } from "../log/model.js";
import { decodeText } from "../protocol/charset.js";
import type { MessageType } from "../protocol/fields.js";
import { peekType } from "../protocol/peek.js";
import { type Reading, readMessage } from "../protocol/read.js";
import { XML_CONTENT_TYPE } from "../protocol/write.js";
import type { Body } from "./body.js";

/** A body with its Content-Type, in a request or in a response. */
export interface Content extends Body {
  contentType: string | undefined;
}

/** A request to a protocol route, as it was sent. */
export interface Call extends Content {
  at: number;
  raw: IncomingMessage;
  url: string;
  /** What follows the route's own path, such as the name of a run. */
  tail: string;
  /** The run that the call counts for, as far as that is known. */
  run: string;
}

export interface Answer {
  /** What it carries, such as `VERes`. */
  name: string;
  status: number;
  headers: Record<string, string>;
  body: string;
  decoded?: string;
}

/** What a role does with a call: answer it, or end its connection. */
export type Response = Answer | "drop" | "reset";

export function xmlAnswer(name: MessageType, body: string): Answer {
  return { name, status: 200, headers: { "content-type": XML_CONTENT_TYPE }, body };
}

export function queryValue({ url }: Call, name: string): string | undefined {
  const start = url.indexOf("?");
  return start < 0 ? undefined : (new URLSearchParams(url.slice(start)).get(name) ?? undefined);
}

function checkContentType(contentType: string | undefined): Finding[] {
  if (/^(application|text)\/([\w.-]+\+)?xml\s*(;|$)/i.test(contentType ?? "")) return [];
  return [
    warning("http.content-type", "Content-Type", {
      message: "The Content-Type is not XML.",
      actual: contentType ?? NOTHING,
      expected: XML_CONTENT_TYPE,
      fix: `Send the header Content-Type: ${XML_CONTENT_TYPE}`,
    }),
  ];
}

export function readXml({ body, refusal, contentType }: Content, accepted: readonly MessageType[]): Reading {
  if (refusal) return { xml: decodeText(body), findings: [refusal] };
  const reading = readMessage(body, accepted, /;\s*charset\s*=\s*"?([\w.:-]+)/i.exec(contentType ?? "")?.[1]);
  reading.findings.push(...checkContentType(contentType));
  return reading;
}

/** What the log calls a message, and its text where the body is not simply that. */
export function describeBody(body: Buffer, headers: string[], reading: Reading): Part {
  const isPlain = reading.xml === "" || body.length === Buffer.byteLength(reading.xml);
  return { name: peekType(reading) ?? "Unreadable message", headers, body, decoded: isPlain ? undefined : reading.xml };
}

export function exchangeOf(call: Call, from: Party, to: Party, reading: Reading): Exchange {
  const request = describeBody(call.body, call.raw.rawHeaders, reading);
  return { from, to, at: call.at, method: "POST", url: call.url, request, findings: reading.findings };
}

/** Completes an exchange with the answer that is about to leave. */
export function withAnswer(exchange: Exchange, { name, status, headers, body, decoded }: Answer): Exchange {
  exchange.status = status;
  exchange.response = {
    name,
    // `flat` is slow for a path that every answer takes.
    headers: ([] as string[]).concat(...Object.entries(headers)),
    body,
    decoded,
    isEcho: true,
  };
  exchange.durationMs = Date.now() - exchange.at;
  return exchange;
}
