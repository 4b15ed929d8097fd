import { randomUUID } from "node:crypto";
import type { Finding } from "../../common/finding.js";
import { escapeAttribute } from "../../common/markup.js";
import { HIDDEN } from "../../masking/masker.js";
import type { HttpMessage, HttpResponse } from "../../protocol/protocol.js";
import type { AcquirerSettings } from "../../scenarios/acquirer.js";
import { type Field, type Format, fieldsAt } from "./fields.js";

type Template = NonNullable<AcquirerSettings["reply"]>;

const APPROVALS: Record<Format, Template> = {
  JSON: {
    status: 200,
    contentType: "application/json",
    body: '{"approved":true,"status":"approved","responseCode":"00","id":"{{$id}}"}',
  },
  form: {
    status: 200,
    contentType: "application/x-www-form-urlencoded",
    body: "approved=true&status=approved&responseCode=00&id={{$id}}",
  },
  XML: {
    status: 200,
    contentType: "application/xml",
    body: "<response><approved>true</approved><status>approved</status><responseCode>00</responseCode><id>{{$id}}</id></response>",
  },
};

const LONGEST_ECHO = 1000;

function escapeFor(contentType: string, value: string): string {
  if (/json/i.test(contentType)) return JSON.stringify(value).slice(1, -1);
  if (/xml|html/i.test(contentType)) return escapeAttribute(value).replaceAll("'", "&apos;");
  return /urlencoded/i.test(contentType) ? String(new URLSearchParams({ "": value })).slice(1) : value;
}

/** An approval, whatever the verdict: a shop that learned the verdict could hide its mistake. `kept` is for the log. */
export function approve(
  format: Format,
  fields: Field[],
  given?: Template,
): { answer: HttpResponse; kept: HttpMessage } {
  const { status, contentType, body } = given ?? APPROVALS[format];
  const id = randomUUID();
  const fill = (echo: (name: string) => string): string =>
    body.replace(/\{\{ ?([^{}\s]+) ?\}\}/g, (_, name: string) => (name === "$id" ? id : echo(name)));
  const echo = (name: string): string =>
    escapeFor(contentType, fieldsAt(fields, name)[0]?.value.slice(0, LONGEST_ECHO) ?? "");
  const headers = { "content-type": contentType, "content-security-policy": "sandbox" };
  const name = given ? "Reply" : "Approved";
  return {
    answer: { name, status, headers, body: fill(echo) },
    kept: { name, headers: Object.entries(headers).flat(), body: fill(() => HIDDEN) },
  };
}

export function refuse({ rule, message, fix }: Finding): HttpResponse {
  return {
    name: "Refusal",
    status: rule === "limit.body" ? 413 : 400,
    headers: { "content-type": "application/json; charset=utf-8" },
    body: JSON.stringify({ approved: false, error: `${message} ${fix}` }),
  };
}
