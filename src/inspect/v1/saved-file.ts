// A file is not the wire: saving a message changes it in ways that its sender is not to blame for.
import { isUtf8 } from "node:buffer";
import { sniffEncoding } from "../../common/text.js";
import { type Reading, readMessage } from "../../protocol/v1/read.js";
import { decodeXml } from "../../protocol/v1/xml/charset.js";
import { changedByCopying } from "../copying.js";
import { pastedText } from "../paste.js";

export function readSaved(file: Buffer): Reading {
  const isMarked = sniffEncoding(file) !== undefined;
  // A blank line would hide the declaration, and with it the encoding.
  const bytes = isMarked ? file : file.subarray(Math.max(0, file.indexOf("<")));
  let { text, findings } = decodeXml(bytes);
  const wrong = findings.find(({ rule }) => rule === "xml.encoding");
  if (wrong && (isMarked || !isUtf8(bytes)) && !pastedText(bytes).includes("\uFFFD")) {
    text = pastedText(bytes);
    findings = [changedByCopying("XML", wrong.message, wrong.actual, wrong.expected)];
  }
  const xml = text.trimStart();
  if (xml.startsWith("<?xml") && (xml !== text || bytes.length < file.length))
    findings.push(changedByCopying("XML", "Whitespace stands before the XML declaration.", "whitespace", "<?xml"));
  const reading = readMessage(xml);
  return { ...reading, findings: [...findings, ...reading.findings] };
}
