import { isUtf8 } from "node:buffer";
import iconv from "iconv-lite";
import { error, type Finding, warning } from "../../../common/finding.js";
import { sniffEncoding } from "../../../common/text.js";
import { type DecodedText, decodeBody } from "../../compressed-body.js";

const DECLARED_ENCODING = /^<\?xml[^>]*?\sencoding\s*=\s*["']([^"']*)["']/;
const familyOf = (encoding: string): string => encoding.toLowerCase().replace(/[-_]|[lb]e$/g, "");
const isWide = (encoding: string): boolean => /^(utf16|utf32|ucs[24]|unicode)$/.test(familyOf(encoding));
// iconv-lite also knows Node's binary-to-text encodings, which are no character sets.
const isCharset = (encoding: string): boolean => iconv.encodingExists(encoding) && !/hex|base64/i.test(encoding);

function wrongEncoding(message: string, actual: string, expected: string): Finding {
  return error("xml.encoding", "XML", {
    message,
    actual,
    expected,
    fix: "Write the message as UTF-8 bytes, and declare UTF-8 or no encoding.",
  });
}

function invalidBytes(text: string, encoding: string): Finding {
  const before = text.slice(0, Math.max(0, text.indexOf("\uFFFD")));
  const place = `line ${before.split("\n").length}, in <${/<([\w:.-]+)[^<]*$/.exec(before.slice(-500))?.[1] ?? "?"}>`;
  return wrongEncoding(`The message holds bytes that are not valid ${encoding} (${place}).`, "invalid bytes", encoding);
}

function notPlainUtf8(rule: string, actual: string): Finding {
  return warning(rule, "XML", {
    message: `The message is sent as ${actual}. It was read correctly, but not every server would.`,
    actual,
    expected: "UTF-8 with no byte-order mark",
    fix: "Write the message as plain UTF-8.",
  });
}

/** Decodes XML by its byte-order mark, else its declaration, else the charset of its Content-Type. */
export function decodeXml(body: Buffer, headerCharset?: string): DecodedText {
  return decodeBody(body, "XML", (bytes) => decodeCharset(bytes, headerCharset));
}

function decodeCharset(bytes: Buffer, headerCharset: string | undefined): DecodedText {
  const findings: Finding[] = [];
  const sniffed = sniffEncoding(bytes);
  const start = sniffed ? iconv.decode(bytes.subarray(0, 800), sniffed.encoding) : bytes.toString("latin1", 0, 200);
  const declared = DECLARED_ENCODING.exec(start)?.[1];
  let encoding = sniffed?.encoding ?? declared ?? headerCharset ?? "utf-8";

  if (familyOf(encoding) !== "utf8" && !sniffed && (isWide(encoding) || !isCharset(encoding))) {
    const problem = isWide(encoding) ? "but its bytes are not in that encoding" : "which is no known encoding";
    findings.push(wrongEncoding(`The message declares "${encoding}", ${problem}.`, encoding, "UTF-8"));
    encoding = "utf-8";
  } else if (sniffed && declared !== undefined && familyOf(declared) !== familyOf(encoding)) {
    findings.push(
      wrongEncoding(`The message declares "${declared}", but its bytes are ${encoding}.`, encoding, declared),
    );
  }

  const isPlain = familyOf(encoding) === "utf8";
  const content = sniffed ? bytes.subarray(sniffed.bomBytes) : bytes;
  const text = isPlain ? content.toString("utf8") : iconv.decode(content, encoding);
  const isValid = isPlain ? isUtf8(content) : isValidIn(encoding, content, text);
  if (!isValid) findings.push(invalidBytes(text, encoding.toUpperCase()));
  if (!isPlain) findings.push(notPlainUtf8("xml.not-utf8", encoding.toUpperCase()));
  else if (sniffed) findings.push(notPlainUtf8("xml.byte-order-mark", "UTF-8 with a byte-order mark"));
  return { text, findings };
}

function isValidIn(encoding: string, content: Buffer, text: string): boolean {
  return isWide(encoding) ? iconv.encode(text, encoding).equals(content) : !text.includes("\uFFFD");
}
