import { HIDDEN, type Masker } from "../masking/masker.js";
import type { HttpMessage, Protocol } from "../protocol/protocol.js";
import { PROTOCOLS } from "../protocol/protocols.js";
import type { Exchange } from "./model.js";

const SECRET_HEADER = /authorization|cookie|passw|secret|token|api-?key/i;

function maskHttpMessage(part: HttpMessage, protocol: Protocol, masker: Masker): HttpMessage {
  const { body, decoded } = protocol.maskHttpMessage(part, masker);
  const headers = part.headers.map((text, index) => {
    const isSecret = index % 2 === 1 && SECRET_HEADER.test(part.headers[index - 1] ?? "");
    return isSecret ? HIDDEN : masker.text(text);
  });
  const isMasked = body !== part.body || decoded !== part.decoded || undefined;
  return { name: masker.text(part.name), headers, body, decoded, isMasked };
}

/** A copy that may be stored. Every field is named, so that a new one cannot get through unmasked. */
export function maskExchange(exchange: Exchange, masker: Masker): Exchange {
  const { seq, number, from, to, at, durationMs, method, status, forwardedTo } = exchange;
  const protocol = PROTOCOLS[exchange.protocol];
  if (exchange.ownSignature) masker.skip(exchange.ownSignature);
  return {
    seq,
    number,
    protocol: protocol.id,
    from,
    to,
    at,
    durationMs,
    method,
    status,
    forwardedTo,
    deliberate: exchange.deliberate && masker.text(exchange.deliberate),
    ownSignature: undefined,
    url: masker.text(exchange.url),
    note: exchange.note && masker.text(exchange.note),
    request: maskHttpMessage(exchange.request, protocol, masker),
    response: exchange.response && maskHttpMessage(exchange.response, protocol, masker),
    findings: exchange.findings.map((finding) => protocol.maskFinding(finding, masker)),
  } satisfies Record<keyof Exchange, unknown>;
}
