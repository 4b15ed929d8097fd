import { type Finding, NOTHING, warning } from "../../common/finding.js";
import { decodeText } from "../../common/text.js";
import type { Content, HttpMessage, HttpResponse } from "../protocol.js";
import type { MessageType } from "./fields.js";
import { peekType } from "./peek.js";
import { type Reading, readMessage } from "./read.js";
import { XML_CONTENT_TYPE } from "./write.js";

export const XML_HEADERS: Record<string, string> = { "content-type": XML_CONTENT_TYPE };

export function xmlAnswer(name: MessageType, body: string): HttpResponse {
  return { name, status: 200, headers: { "content-type": XML_CONTENT_TYPE }, body };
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
export function describeBody(body: Buffer, headers: string[], reading: Reading): HttpMessage {
  const isPlain = reading.xml === "" || body.length === Buffer.byteLength(reading.xml);
  return { name: peekType(reading) ?? "Unreadable message", headers, body, decoded: isPlain ? undefined : reading.xml };
}
