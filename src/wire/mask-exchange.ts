import type { Exchange, Part } from "../log/model.js";
import { parseForm } from "../protocol/form.js";
import { HIDDEN, type Masker } from "../protocol/mask.js";
import { decodePayload, encodePayload } from "../protocol/payload.js";

const SECRET_HEADER = /^((proxy-)?authorization|(set-)?cookie)$/i;
/** Where an encoded message stands: in a form, in a PATransReq, in a page or in JSON. */
const ENCODED = /((?:^|&)pare[qs]=)([^&]+)|(<SignedPARes>|"PaRe[qs]"(?: value=|:)")([^<"]{20,})/gi;
const MOST_ENCODED = 4;

function maskEncoded(value: string, masker: Masker): string | undefined {
  const { bytes, findings } = decodePayload(value, "");
  if (!bytes) return findings.some(({ rule }) => rule === "limit.inflated") ? HIDDEN : undefined;
  const masked = masker.bytes(bytes);
  return masked === bytes ? undefined : encodePayload(masked);
}

/** `isFirstClean` spares the usual case a second inflation. */
function maskEveryEncoded(text: string, masker: Masker, isFirstClean: boolean): string {
  if (!/pare[qs][=">]/i.test(text)) return text;
  let count = 0;
  return text.replace(ENCODED, (all, fieldName?: string, fieldValue?: string, opening?: string, value?: string) => {
    if (++count === 1 && isFirstClean) return all;
    const encoded = value ?? parseForm(Buffer.from(`=${fieldValue}`, "latin1"))[0]?.value ?? "";
    const masked = count > MOST_ENCODED ? HIDDEN : maskEncoded(encoded, masker);
    if (masked === undefined) return all;
    return fieldName ? fieldName + encodeURIComponent(masked) : opening + masked;
  });
}

function maskPart(part: Part, masker: Masker): Part {
  const decoded = part.decoded && masker.text(part.decoded);
  const isFirstClean = Boolean(decoded) && decoded === part.decoded && !decoded?.includes("<SignedPARes>");
  const mask = (text: string): string => masker.text(maskEveryEncoded(text, masker, isFirstClean));
  const body = typeof part.body === "string" ? mask(part.body) : masker.bytes(part.body, mask);
  const headers = part.headers.map((text, index) => {
    if (index % 2 === 0) return text;
    return SECRET_HEADER.test(part.headers[index - 1] ?? "") ? HIDDEN : masker.text(text);
  });
  return {
    name: part.name,
    headers,
    body,
    decoded: decoded && !isFirstClean ? maskEveryEncoded(decoded, masker, false) : decoded,
    isMasked: body !== part.body || undefined,
  };
}

/** Copies that may be stored. */
export function maskExchanges(exchanges: Exchange[], masker: Masker): Exchange[] {
  let hasSecret = false;
  const mask = (part: Part): Part => {
    if (part.isEcho && !hasSecret) return part;
    const masked = maskPart(part, masker);
    hasSecret ||= masked.isMasked || masked.decoded !== part.decoded;
    return masked;
  };
  // Every field is named: a spread is slow here, and would let a new field through unmasked.
  return exchanges.map((exchange) => {
    const { seq, from, to, at, durationMs, method, status, forwardedTo, deliberate } = exchange;
    return {
      seq,
      from,
      to,
      at,
      durationMs,
      method,
      status,
      forwardedTo,
      deliberate,
      url: masker.text(exchange.url),
      note: exchange.note && masker.text(exchange.note),
      request: mask(exchange.request),
      response: exchange.response && mask(exchange.response),
      findings: exchange.findings.map((finding) => masker.finding(finding)),
    } satisfies Record<keyof Exchange, unknown>;
  });
}
