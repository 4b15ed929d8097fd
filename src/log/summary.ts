import { isUtf8 } from "node:buffer";
import type { Finding } from "../finding.js";
import type { Awaited } from "./awaited.js";
import { type Attempt, type Exchange, type Part, type Verdict, verdictOf } from "./model.js";
import { reasonOf } from "./report.js";

/** An attempt as the API gives it. */
export interface AttemptSummary {
  id: string;
  run: string;
  case: string;
  verdict: Verdict;
  awaits: Awaited | null;
  reason: string | null;
  outcomeChecked: boolean;
  startedAt: string;
  updatedAt: string;
  card: string | null;
  merchantId: string | null;
  merchantName: string | null;
  xid: string | null;
  messageId: string | null;
  findings: Finding[];
}

export interface PartSummary {
  name: string;
  headers: [name: string, value: string][];
  body: string;
  /** `base64` where the bytes are not UTF-8. */
  bodyEncoding: "utf-8" | "base64";
  decoded: string | null;
  masked: boolean;
}

export type ExchangeSummary = Omit<Exchange, "seq" | "at" | "request" | "response"> & {
  at: string;
  request: PartSummary;
  response: PartSummary | null;
};

const iso = (time: number): string => new Date(time).toISOString();

export function summarizeAttempt(attempt: Attempt): AttemptSummary {
  const { id, run, caseId, awaits, outcomeChecked, card, merchantId, merchantName, xid, messageId, findings } = attempt;
  const state = { verdict: verdictOf(attempt), awaits, reason: reasonOf(attempt), outcomeChecked };
  const times = { startedAt: iso(attempt.startedAt), updatedAt: iso(attempt.updatedAt) };
  return { id, run, case: caseId, ...state, ...times, card, merchantId, merchantName, xid, messageId, findings };
}

export function summarizePart({ name, headers, body, decoded, isMasked }: Part): PartSummary {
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
  return { ...rest, at: iso(at), request: summarizePart(request), response: response ? summarizePart(response) : null };
}
