import { isUtf8 } from "node:buffer";
import type { Exchange } from "../log/model.js";
import type { HttpMessage } from "../protocol/protocol.js";
import { type AttemptSummary, summarizeAttempt } from "../reports/attempt.js";
import type { Attempt } from "../verdict/attempt.js";
import { latestKey } from "../verdict/attempt.js";

export interface HttpMessageSummary {
  name: string;
  headers: [name: string, value: string][];
  body: string;
  /** `base64` where the bytes are not UTF-8. */
  bodyEncoding: "utf-8" | "base64";
  decoded: string | null;
  masked: boolean;
}

export type ExchangeSummary = Omit<Exchange, "seq" | "at" | "request" | "response"> & {
  number: number;
  at: string;
  request: HttpMessageSummary;
  response: HttpMessageSummary | null;
};

export function summarizeHttpMessage({ name, headers, body, decoded, isMasked }: HttpMessage): HttpMessageSummary {
  const bytes = Buffer.from(body);
  const bodyEncoding = isUtf8(bytes) ? "utf-8" : "base64";
  return {
    name,
    headers: headers.flatMap((text, index) =>
      index % 2 ? [] : [[text, headers[index + 1] ?? ""] as [string, string]],
    ),
    body: bytes.toString(bodyEncoding),
    bodyEncoding,
    decoded: decoded ?? null,
    masked: isMasked ?? false,
  };
}

export function summarizeExchange({ seq: _, at, request, response, ...rest }: Exchange): ExchangeSummary {
  return {
    ...rest,
    number: rest.number ?? 0,
    at: new Date(at).toISOString(),
    request: summarizeHttpMessage(request),
    response: response ? summarizeHttpMessage(response) : null,
  };
}

export type PublishedAttempt = AttemptSummary & { xid: string | null; messageId: string | null };

/** Two keys are also fields of their own, as the first release (log schema 1) promised. */
export function publishAttempt(attempt: Attempt): PublishedAttempt {
  const [xid = null, messageId = null] = [latestKey(attempt, "xid"), attempt.keys.messageId?.[0]];
  return { ...summarizeAttempt(attempt), xid, messageId };
}
