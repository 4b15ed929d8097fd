import { unescape as unescapePercents } from "node:querystring";
import { deflateSync, inflateSync } from "node:zlib";
import { messageOf, UserError } from "../common/user-error.js";
import type { HttpMessage } from "../protocol/protocol.js";

/** What is kept of a request or a response in its exchange's JSON. */
export interface Head extends Pick<HttpMessage, "name" | "headers" | "isMasked"> {
  /** Where the message stands in the body, in base64. Then it is not stored a second time. */
  encodedAt?: [start: number, end: number];
  isDeflated?: true;
}

export interface StoredMessage {
  head: Head;
  body: Buffer;
  decoded: string | null;
}

/** A smaller body would save less than it costs. */
const DEFLATE_FROM = 2048;
const BASE64 = /[\w+/%\r\n-]{64,}/g;
const MOST_TRIED = 8;
const ZLIB_DEFLATE = 8;

/** Undoes base64 of either alphabet, URL-encoded or not, and zlib where that is inside. Stored logs depend on it. */
function decode(encoded: string, maxOutputLength?: number): string | undefined {
  const bytes = Buffer.from(encoded.includes("%") ? unescapePercents(encoded) : encoded, "base64");
  if ((bytes[0] ?? 0) % 16 !== ZLIB_DEFLATE) return bytes.toString();
  try {
    return inflateSync(bytes, { maxOutputLength }).toString();
  } catch {
    return undefined;
  }
}

function findEncoded(body: Buffer, decoded: string): Head["encodedAt"] {
  let tried = 0;
  for (const { 0: encoded, index } of body.toString("latin1").matchAll(BASE64)) {
    if (decode(encoded, Buffer.byteLength(decoded)) === decoded) return [index, index + encoded.length];
    if (++tried === MOST_TRIED) break;
  }
  return undefined;
}

function inflate(body: Buffer): Buffer {
  try {
    return inflateSync(body);
  } catch (cause) {
    throw new UserError(`A message of this attempt is damaged in the test log. (${messageOf(cause)})`, 503);
  }
}

export function packHttpMessage({ name, headers, isMasked, body, decoded }: HttpMessage): StoredMessage {
  const bytes = typeof body === "string" ? Buffer.from(body) : body;
  const encodedAt = decoded ? findEncoded(bytes, decoded) : undefined;
  const isDeflated = bytes.length >= DEFLATE_FROM || undefined;
  return {
    head: { name, headers, isMasked, encodedAt, isDeflated },
    body: isDeflated ? deflateSync(bytes, { level: 1 }) : bytes,
    // SQLite would garble a lone surrogate, so it is replaced first.
    decoded: encodedAt || decoded === undefined ? null : Buffer.from(decoded).toString(),
  };
}

export function unpackHttpMessage({
  head: { encodedAt, isDeflated, ...head },
  body,
  decoded,
}: StoredMessage): HttpMessage {
  const bytes = isDeflated ? inflate(body) : body;
  const text = encodedAt ? decode(bytes.toString("latin1", ...encodedAt)) : decoded;
  return { ...head, body: bytes, decoded: text ?? undefined };
}
