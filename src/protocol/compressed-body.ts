import { decompressed } from "../common/compressed.js";
import { error, type Finding } from "../common/finding.js";

export interface DecodedText {
  text: string;
  findings: Finding[];
}

/** A compressed message is an error. It is still inflated, so that it is logged under its case, checked and shown. */
export function decodeBody(body: Buffer, syntax: "JSON" | "XML", decode: (bytes: Buffer) => DecodedText): DecodedText {
  const inflated = decompressed(body);
  if (!inflated) return decode(body);
  const { text, findings } = decode(inflated.bytes);
  const compressed = error(`${syntax.toLowerCase()}.encoding`, syntax, {
    message: `The message is compressed with ${inflated.format}.`,
    actual: `${inflated.format} data`,
    expected: `plain ${syntax} in UTF-8`,
    fix: "Send it uncompressed, with no Content-Encoding. Look for request compression in your HTTP client or proxy.",
  });
  return { text, findings: [compressed, ...findings] };
}
