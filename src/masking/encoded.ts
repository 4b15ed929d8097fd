// Secrets inside base64 and compressed data, which are stored encoded again.

import { constants, deflateSync, gunzipSync, gzipSync, inflateRawSync } from "node:zlib";
import { codeOf } from "../common/user-error.js";
import { isUuid } from "../common/uuid.js";
import { type Edit, HIDDEN, matchesIn } from "./edits.js";

/** Long enough for 13 digits, in either alphabet, and perhaps wrapped as in a mail. */
const BASE64 = /(?<![\w+/-])[\w+/-]{18,}(?:(?<=[\w+/-]{60})\r?\n[\w+/-]+)*={0,2}/g;
const COST_OF_A_TRY = 4096;
const BEST_RATIO = 1032;

/** Gives the same buffer where there is nothing to hide. */
export type MaskBytes = (bytes: Buffer) => Buffer;

export function findInBase64(text: string, mask: MaskBytes): Edit[] {
  const edits: Edit[] = [];
  for (const { 0: run, index } of matchesIn(text, BASE64)) {
    // In base64, three digits in a row need an M, N or O, and no secret's name can be spelt in hex digits either.
    if (isUuid(run)) continue;
    const bytes = Buffer.from(run, "base64");
    const masked = mask(bytes);
    if (masked === bytes) continue;
    const alphabet = /[+/=]/.test(run) || (run.length % 4 === 0 && !/[_-]/.test(run)) ? "base64" : "base64url";
    edits.push({ start: index, end: index + run.length, text: masked.toString(alphabet) });
  }
  return edits;
}

/** What may still be inflated for one text, so that many small bombs cost no more than one. */
export interface InflateBudget {
  bytes: number;
}

/** Undefined where the bytes are neither zlib nor gzip. Data that would exceed the budget is hidden whole. */
export function maskCompressed(bytes: Buffer, budget: InflateBudget, mask: MaskBytes): Buffer | undefined {
  const header = bytes.length > 8 ? bytes.readUInt16BE(0) : 0;
  const isGzip = header === 0x1f8b;
  if (!isGzip && (header >> 8 !== 0x78 || header % 31 !== 0)) return undefined;
  if (budget.bytes <= 0) return Buffer.from(HIDDEN);
  const options = { maxOutputLength: budget.bytes, finishFlush: constants.Z_SYNC_FLUSH };
  let plain: Buffer;
  budget.bytes -= COST_OF_A_TRY;
  try {
    plain = isGzip ? gunzipSync(bytes, options) : inflateRawSync(bytes.subarray(2), options);
  } catch (cause) {
    // A stream that breaks may have given this much first.
    budget.bytes -= bytes.length * BEST_RATIO;
    return codeOf(cause) === "ERR_BUFFER_TOO_LARGE" ? Buffer.from(HIDDEN) : undefined;
  }
  budget.bytes -= plain.length;
  const masked = mask(plain);
  return masked === plain ? bytes : (isGzip ? gzipSync : deflateSync)(masked);
}
