import { isUtf8 } from "node:buffer";
import type { Finding } from "../finding.js";
import { layOutXml } from "../protocol/xml-layout.js";

export interface MarkedLine {
  text: string;
  findings: Finding[];
}

/** The line of a field, or where the field is missing or is an attribute, the line of the nearest element above. */
function lineOf(paths: string[], field: string): number {
  const names = field.split(".");
  for (let count = names.length; count > 0; count--) {
    const index = paths.indexOf(names.slice(0, count).join("."));
    if (index >= 0) return index;
  }
  return -1;
}

/** Indents XML, and puts each finding on its line. Broken XML stays as it came, marked where the parser stopped. */
export function markLines(xml: string, findings: Finding[]): MarkedLine[] {
  const laidOut = layOutXml(xml);
  const lines = (laidOut?.map(({ text }) => text) ?? xml.split(/\r\n?|\n/)).map(
    (text): MarkedLine => ({ text, findings: [] }),
  );
  const paths = laidOut?.map(({ path }) => path) ?? [];
  for (const finding of findings) {
    const index = laidOut ? lineOf(paths, finding.field) : Number(/at line (\d+)/.exec(finding.message)?.[1]) - 1;
    lines[index]?.findings.push(finding);
  }
  return lines;
}

/** Bytes as text in which nothing is lost or invisible. */
export function showBytes(body: Buffer | string): string {
  const bytes = Buffer.from(body);
  const asEscape = (character: string): string => `\\x${character.charCodeAt(0).toString(16).padStart(2, "0")}`;
  if (!isUtf8(bytes)) return bytes.toString("latin1").replace(/[^\t\n\x20-\x7e]/g, asEscape);
  return bytes
    .toString()
    .replace(/(?![\t\n])\p{Cc}/gu, asEscape)
    .replace(/^\uFEFF/, "\\xef\\xbb\\xbf");
}
