import { isUtf8 } from "node:buffer";
import type { X509Certificate } from "node:crypto";
import { summarizeHttpMessage } from "../api/summary.js";
import type { Finding } from "../common/finding.js";
import { inspectMessage } from "../inspect/inspect.js";
import type { Exchange } from "../log/model.js";
import type { HttpMessage, Protocol } from "../protocol/protocol.js";
import { PROTOCOLS } from "../protocol/protocols.js";
import { isJwe } from "../protocol/v2/jose/jwe.js";
import { appScreenOf } from "./app-screen.js";
import { showDuration } from "./diagram.js";

/** Bytes as text in which nothing is lost or invisible. The page marks a CR, which is left as it is. */
function showBytes(body: Buffer | string): string {
  const bytes = Buffer.from(body);
  const asEscape = (character: string): string => `\\x${character.charCodeAt(0).toString(16).padStart(2, "0")}`;
  if (!isUtf8(bytes)) return bytes.toString("latin1").replace(/[^\t\n\r\x20-\x7e]/g, asEscape);
  return bytes
    .toString()
    .replace(/(?![\t\n\r])\p{Cc}/gu, asEscape)
    .replace(/^\uFEFF/, "\\xef\\xbb\\xbf");
}

/** Says what the page shows in clear that was encrypted on the wire. */
function decryptedIn({ name, body, decoded }: HttpMessage): string | undefined {
  if (decoded === undefined) return undefined;
  if (isJwe(body.toString().trim())) return "shown decrypted";
  return name === "AReq" && /"sdkEncData":\s*\{/.test(decoded) ? "sdkEncData shown decrypted" : undefined;
}

async function viewOfPart(
  protocol: Protocol,
  part: HttpMessage,
  findings: Finding[],
  roots: X509Certificate[],
): Promise<object> {
  const raw = showBytes(part.body);
  const text = part.decoded ?? part.body.toString();
  const lines = protocol.layOut(text, findings);
  const inspection = lines && (await inspectMessage(protocol.id, text, roots));
  // Masking breaks a signature that held on the wire.
  const isTrue = !part.isMasked || inspection?.signature !== "invalid";
  const hasMore = inspection && (inspection.signature !== "absent" || inspection.cryptogram.Hex);
  return {
    ...summarizeHttpMessage(part),
    raw,
    size: Buffer.byteLength(part.body),
    lines,
    codes: lines ? protocol.explainCodes(text) : [],
    decrypted: decryptedIn(part),
    inspection: hasMore && isTrue ? inspection : undefined,
  };
}

export async function viewOfExchange(exchange: Exchange, roots: X509Certificate[]): Promise<object> {
  const { request, response, findings, durationMs, from } = exchange;
  // Both messages have a Message.id, and only the one that is not ours is judged.
  const [onRequest, onResponse] =
    from === "DS" ? [findings.filter(({ rule }) => rule === "case.undone"), findings] : [findings, []];
  return {
    ...exchange,
    duration: durationMs === undefined ? undefined : showDuration(durationMs),
    screen: appScreenOf(exchange),
    // The simulator plays the VCMS, and takes a typed outcome, with no request that could be sent again.
    canRepeat: /^(\/(?!attempts\/)|https?:)/.test(exchange.url),
    request: await viewOfPart(PROTOCOLS[exchange.protocol], request, onRequest, roots),
    response: response && (await viewOfPart(PROTOCOLS[exchange.protocol], response, onResponse, roots)),
  };
}
