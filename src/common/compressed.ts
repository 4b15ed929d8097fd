import { constants, unzipSync } from "node:zlib";
import { LIMITS } from "./limits.js";

export interface Decompressed {
  format: "gzip" | "zlib";
  /** Empty where the data is damaged or inflates to more than the limit. */
  bytes: Buffer;
}

function formatOf(data: Buffer): Decompressed["format"] | undefined {
  const header = data.length >= 2 ? data.readUInt16BE(0) : 0;
  if (header === 0x1f8b) return "gzip";
  return [0x7801, 0x789c, 0x78da].includes(header) ? "zlib" : undefined;
}

/** Undefined where the data does not start as gzip or zlib does. No text in UTF-8 starts so. */
export function decompressed(data: Buffer): Decompressed | undefined {
  const format = formatOf(data);
  if (!format) return undefined;
  try {
    const options = { maxOutputLength: LIMITS.inflatedBytes, finishFlush: constants.Z_SYNC_FLUSH };
    return { format, bytes: unzipSync(data, options) };
  } catch {
    return { format, bytes: Buffer.alloc(0) };
  }
}
