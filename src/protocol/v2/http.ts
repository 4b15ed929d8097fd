import { type Finding, NOTHING, warning } from "../../common/finding.js";
import { toPlainJson } from "../../common/plain-json.js";
import type { Content, HttpMessage, HttpResponse } from "../protocol.js";
import { type Fields, textOf } from "./message.js";
import { type Expected, type Reading, readMessage, readObject } from "./read.js";
import type { Version } from "./versions.js";

export const JSON_CONTENT_TYPE = "application/json; charset=utf-8";
export const JOSE_CONTENT_TYPE = "application/jose; charset=UTF-8";

export function jsonAnswer(message: Fields, headers: Record<string, string> = {}): HttpResponse {
  return {
    name: textOf(message, "messageType") ?? "JSON",
    status: 200,
    headers: { "content-type": JSON_CONTENT_TYPE, ...headers },
    body: toPlainJson(message),
  };
}

export function checkContentType(contentType: string | undefined, expected: string = JSON_CONTENT_TYPE): Finding[] {
  const [type, ...parameters] = (contentType ?? "").toLowerCase().replace(/[\s"]/g, "").split(";");
  const charset = parameters.find((parameter) => parameter.startsWith("charset="));
  if (type === expected.split(";")[0] && (!charset || charset === "charset=utf-8")) return [];
  return [
    warning("http.content-type", "Content-Type", {
      message: "The Content-Type is not the one for this message.",
      actual: contentType ?? NOTHING,
      expected,
      fix: `Send the header Content-Type: ${expected}`,
    }),
  ];
}

export function readJson({ body, refusal, contentType }: Content, expected: Expected): Reading {
  if (refusal) return { ...readObject(body, () => []), findings: [refusal] };
  const reading = readMessage(body, expected);
  reading.findings.push(...checkContentType(contentType));
  return reading;
}

/** What the log calls a message, and its text where the body is not simply that. */
export function describeBody(body: Buffer, headers: string[], { text, type }: Reading): HttpMessage {
  const isPlain = text === "" || body.equals(Buffer.from(text));
  return { name: type ?? "Unreadable message", headers, body, decoded: isPlain ? undefined : text };
}

/** The headers that 2.3.1 adds to a request, or with `responseId` to a reply. */
export function idHeaders(
  version: Version | undefined,
  requestId?: string,
  responseId?: string,
): Record<string, string> {
  if (version !== "2.3.1") return {};
  return { ...(requestId && { "x-request-id": requestId }), ...(responseId && { "x-response-id": responseId }) };
}

export function checkIdHeader(
  { version }: Reading,
  name: "X-Request-ID" | "X-Response-ID",
  value: string | string[] | undefined,
  expected: string | undefined,
): Finding[] {
  if (version !== "2.3.1" || !expected || String(value).toLowerCase() === expected.toLowerCase()) return [];
  return [
    warning("http.id-header", name, {
      message: value === undefined ? `2.3.1 asks for the header ${name}.` : `${name} is not the id that belongs there.`,
      actual: String(value ?? NOTHING),
      expected,
      fix: `Send the transaction id of whoever ${name === "X-Request-ID" ? "asks" : "answers"} in ${name}.`,
    }),
  ];
}
