import { isUtf8 } from "node:buffer";
import iconv from "iconv-lite";
import { error, type Finding, warning } from "../../../common/finding.js";
import { decodeText, sniffEncoding } from "../../../common/text.js";
import { type DecodedText, decodeBody } from "../../compressed-body.js";

const BYTE_ORDER_MARK = warning("json.byte-order-mark", "JSON", {
  message: "The JSON starts with a byte-order mark, which many parsers refuse.",
  actual: "EF BB BF",
  expected: "{",
  fix: "Write UTF-8 with no byte-order mark.",
});

function notUtf8(actual: string): Finding {
  return error("json.encoding", "JSON", {
    message: "The message is not in UTF-8.",
    actual,
    expected: "UTF-8",
    fix: "Name UTF-8 where the text is turned into bytes, rather than rely on the platform's default.",
  });
}

function decodeCharset(bytes: Buffer): DecodedText {
  const encoding = sniffEncoding(bytes)?.encoding;
  if (encoding && encoding !== "utf-8") return { text: decodeText(bytes), findings: [notUtf8(encoding.toUpperCase())] };
  if (!isUtf8(bytes)) {
    return { text: iconv.decode(bytes, "windows-1252"), findings: [notUtf8("bytes that UTF-8 does not have")] };
  }
  return encoding ? { text: decodeText(bytes), findings: [BYTE_ORDER_MARK] } : { text: bytes.toString(), findings: [] };
}

/** Only plain UTF-8 is allowed. Anything else is still decoded, so that the rest can be checked and shown. */
export const decodeJson = (body: Buffer): DecodedText => decodeBody(body, "JSON", decodeCharset);
