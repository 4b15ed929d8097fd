// The gateway's answers. They never depend on the verdict: a shop that learned it could hide its mistake.

import { randomUUID } from "node:crypto";
import type { Finding } from "../../common/finding.js";
import { escapeAttribute } from "../../common/markup.js";
import { HIDDEN } from "../../masking/edits.js";
import type { HttpMessage, HttpResponse } from "../../protocol/protocol.js";
import type { AcquirerSettings, ReplyName, ReplyTemplate } from "../../scenarios/acquirer.js";
import { SCHEMES, schemeOf } from "../../schemes/schemes.js";
import type { GatewayResult, LedgerEntry } from "../../verdict/ledger.js";
import type { Field, Format } from "./fields.js";
import { fieldsAt } from "./fields.js";

/** What the gateway says, before it is given a shape. */
export interface Reply {
  name: ReplyName;
  approved: boolean;
  status: string;
  responseCode: string;
  /** The payment that it is about. */
  entry?: LedgerEntry;
}

const BY_RESULT: Record<GatewayResult, Reply> = {
  approved: { name: "approved", approved: true, status: "approved", responseCode: "00" },
  declined: { name: "declined", approved: false, status: "declined", responseCode: "05" },
  "soft-declined": { name: "softDeclined", approved: false, status: "declined", responseCode: "1A" },
  unavailable: { name: "unavailable", approved: false, status: "unavailable", responseCode: "91" },
};
export const NOT_FOUND: Reply = { name: "notFound", approved: false, status: "not-found", responseCode: "25" };
export const ACKNOWLEDGED: Reply = { ...BY_RESULT.approved, name: "other" };

const HTTP_STATUS: Partial<Record<ReplyName, number>> = { unavailable: 503, notFound: 404 };

/** What an operation got, and gets again with the same idempotency key. */
export function replyTo(entry: LedgerEntry, card: string | null): Reply {
  const { operation, result } = entry;
  const reply = { ...BY_RESULT[result], entry };
  if (result === "soft-declined") return { ...reply, responseCode: SCHEMES[schemeOf(card ?? "")].softDeclineCode };
  const isFollowUp = operation === "capture" || operation === "void" || operation === "refund";
  return isFollowUp && result === "approved" ? { ...reply, name: operation } : reply;
}

const USUAL: Record<Format, ReplyTemplate> = {
  JSON: {
    contentType: "application/json",
    body: '{"approved":{{$approved}},"status":"{{$status}}","responseCode":"{{$responseCode}}","id":"{{$id}}"}',
  },
  form: {
    contentType: "application/x-www-form-urlencoded",
    body: "approved={{$approved}}&status={{$status}}&responseCode={{$responseCode}}&id={{$id}}",
  },
  XML: {
    contentType: "application/xml",
    body: "<response><approved>{{$approved}}</approved><status>{{$status}}</status><responseCode>{{$responseCode}}</responseCode><id>{{$id}}</id></response>",
  },
};

export const declinesAll = ({ reply }: AcquirerSettings): boolean => (reply?.status ?? 200) >= 400;

function templateFor({ name, approved, responseCode }: Reply, settings: AcquirerSettings): ReplyTemplate | undefined {
  const { reply, replies = {} } = settings;
  if (replies[name]) return replies[name];
  if (name in HTTP_STATUS) return undefined;
  if (approved) return replies.approved ?? (declinesAll(settings) ? undefined : reply);
  // In the shape of a plain decline, a soft one could not be told from it.
  if (responseCode === "1A" || responseCode === "65") return replies.softDeclined;
  return replies.declined ?? (declinesAll(settings) ? reply : undefined);
}

const LONGEST_ECHO = 1000;

function escapeFor(contentType: string, value: string): string {
  if (/json/i.test(contentType)) return JSON.stringify(value).slice(1, -1);
  if (/xml|html/i.test(contentType)) return escapeAttribute(value).replaceAll("'", "&apos;");
  return /urlencoded/i.test(contentType) ? String(new URLSearchParams({ "": value })).slice(1) : value;
}

const TITLES: Record<string, string> = {
  "1A": "Soft decline",
  "65": "Soft decline",
  "91": "Unavailable",
  "25": "Not found",
};

/** `kept` is for the log, and repeats nothing of the request. */
export function writeReply(
  reply: Reply,
  format: Format,
  fields: Field[],
  settings: AcquirerSettings,
): { answer: HttpResponse; kept: HttpMessage } {
  const { approved, responseCode, entry } = reply;
  const { status = HTTP_STATUS[reply.name] ?? 200, contentType, body } = templateFor(reply, settings) ?? USUAL[format];
  const own = new Map<string, unknown>([
    ["$id", reply.name in HTTP_STATUS ? "" : (entry?.id ?? randomUUID())],
    ...Object.entries({ $approved: approved, $status: reply.status, $responseCode: responseCode }),
    ...Object.entries({ $amount: entry?.amount, $currency: entry?.currency, $order: entry?.order }),
  ]);
  const fill = (echo: (name: string) => string): string =>
    body.replace(/\{\{ ?([^{}\s]+) ?\}\}/g, (_, name: string) =>
      escapeFor(contentType, own.has(name) ? String(own.get(name) ?? "") : echo(name)),
    );
  const headers = { "content-type": contentType, "content-security-policy": "sandbox" };
  const name = approved ? "Approved" : (TITLES[responseCode] ?? "Declined");
  return {
    answer: {
      name,
      status,
      headers,
      body: fill((each) => fieldsAt(fields, each)[0]?.value.slice(0, LONGEST_ECHO) ?? ""),
    },
    kept: { name, headers: Object.entries(headers).flat(), body: fill(() => HIDDEN) },
  };
}

/** The answers to an array's items as one, with the highest of their statuses. */
export function joinAnswers(first: HttpResponse, others: HttpResponse[]): HttpResponse {
  const all = [first, ...others];
  const bodies = all.map(({ body }) => String(body));
  const isJson = all.every(({ headers }) => /json/i.test(headers["content-type"] ?? ""));
  const status = Math.max(...all.map((each) => each.status));
  return others.length === 0 ? first : { ...first, status, body: isJson ? `[${bodies.join()}]` : bodies.join("\n") };
}

export function refuse({ rule, message, fix }: Finding): HttpResponse {
  return {
    name: "Refusal",
    status: rule === "limit.body" ? 413 : 400,
    headers: { "content-type": "application/json; charset=utf-8" },
    body: JSON.stringify({ approved: false, error: `${message} ${fix}` }),
  };
}
