import { deflateSync } from "node:zlib";
import { undoBackslashes, undoEntities, undoPercents } from "../../common/escapes.js";
import { error, type Finding, isError, warning } from "../../common/finding.js";
import { type Decoded, decompress } from "./compression.js";
import type { MessageType } from "./fields.js";
import { type Reading, readMessage } from "./read.js";

/** XML → zlib → base64, as a PaReq or PaRes travels through the browser. */
export function encodePayload(xml: string | Buffer): string {
  return deflateSync(xml).toString("base64");
}

const FAULTS = {
  "plus-as-space": [error, "has spaces where base64 has +", "URL-encode the value, so that + travels as %2B."],
  "encoded-twice": [error, "is URL-encoded twice", "Put the plain base64 in the form: the browser encodes it."],
  "url-safe": [error, "uses the URL-safe base64 alphabet", "Use standard base64, with + and /."],
  "plain-xml": [error, "is plain XML", "Compress the XML with zlib, then encode it in base64."],
  "not-base64": [error, "is not base64", "Compress the XML with zlib, then encode it in base64."],
  escaped: [
    error,
    "still has the quotes or escapes of JSON or HTML",
    "Parse the JSON or HTML, and send the value in it.",
  ],
  "base64-twice": [
    error,
    "is in base64 twice",
    "Encode the compressed XML once. Your library may have done so already.",
  ],
  padding: [warning, "has the wrong base64 padding", "Keep the end of the value as the encoder wrote it."],
} as const;

function fault(name: keyof typeof FAULTS, field: string): Finding {
  const [severity, problem, fix] = FAULTS[name];
  const why = { message: `${field} ${problem}.`, actual: `a value that ${problem}`, expected: "standard base64", fix };
  return severity(`payload.${name}`, field, why);
}

function notBase64(compact: string, field: string): Finding {
  const finding = fault("not-base64", field);
  if (compact === "") return { ...finding, message: `${field} is empty.`, actual: "(empty)" };
  // Every zlib stream starts so in base64.
  if (!/^e[AFJN][\w+/-]{10}/.test(compact)) return finding;
  const stray = JSON.stringify(/[^\w+/-]/u.exec(compact)?.[0]);
  return { ...finding, fix: `It starts well, but then holds ${stray}. Send the base64 whole, with nothing added.` };
}

function decodeBase64(text: string, field: string): Decoded {
  const compact = text.replace(/\s/g, "");
  if (!/^[\w+/-]+={0,2}$/.test(compact)) return { findings: [notBase64(compact, field)] };
  const data = Buffer.from(compact, "base64");
  const isTwice = /^e[AFJN][A-Za-z\d+/\s]{38}/.test(data.toString("latin1", 0, 40));
  const { bytes, findings } = decompress(isTwice ? Buffer.from(data.toString("latin1"), "base64") : data, field);
  if (isTwice) findings.unshift(fault("base64-twice", field));
  if (bytes && /[_-]/.test(compact)) findings.unshift(fault("url-safe", field));
  else if (bytes && compact.length % 4 !== 0) findings.push(fault("padding", field));
  return { bytes, findings };
}

function errorScore({ bytes, findings }: Decoded): number {
  return (bytes?.includes("</ThreeDSecure>") ? 0 : 100) + 10 * findings.filter(isError).length + findings.length;
}

/** A space is either wrapping or a lost +, also at the end. Only inflating each way tells which. */
function decodeSpaced(text: string, field: string): Decoded {
  const asWrapping = decodeBase64(text, field);
  if (!text.includes(" ") || asWrapping.findings.length === 0) return asWrapping;
  const asPlus = [...new Set([text.trim(), text.trimStart()])]
    .map((cut) => decodeBase64(cut.replaceAll(" ", "+"), field))
    .reduce((best, other) => (errorScore(other) < errorScore(best) ? other : best));
  if (errorScore(asPlus) >= errorScore(asWrapping)) return asWrapping;
  return { bytes: asPlus.bytes, findings: [fault("plus-as-space", field), ...asPlus.findings] };
}

/** Undoes `encodePayload`, repairing and naming the usual mistakes. */
export function decodePayload(value: string, field: string): Decoded {
  const isEncoded = /%[0-9a-f]{2}/i.test(value);
  const text = isEncoded && !/^\s*</.test(value) ? undoPercents(value) : value;
  if (/^\s*</.test(text)) return { bytes: Buffer.from(text), findings: [fault("plain-xml", field)] };
  const plain = undoEntities(undoBackslashes(text.replace(/^\s*(["'])(.*)\1\s*$/s, "$2")));
  const { bytes, findings } = decodeSpaced(plain, field);
  if (bytes && plain !== text) findings.unshift(fault("escaped", field));
  if (bytes && isEncoded) findings.unshift(fault("encoded-twice", field));
  return { bytes, findings };
}

export function readPayload(value: string, field: string, accepted?: readonly MessageType[]): Reading {
  const { bytes, findings } = decodePayload(value, field);
  if (!bytes) return { xml: "", findings };
  const reading = readMessage(bytes, accepted);
  return { ...reading, findings: [...findings, ...reading.findings] };
}
