// Findings on what copying, saving or masking did to a message. Its sender is not to blame for them.
import { type Finding, warning } from "../common/finding.js";

const MASKED = /\*{3}|[•#]{4}|\d[xX]{4,}\d|^"?[xX]{6,}"?$|^"?[[<(]?(?:redacted|filtered|masked|hidden)[\]>)]?"?$/i;

export function changedByCopying(field: string, message: string, actual: string, expected: string): Finding {
  const fix = "If copying or saving it did that, nothing is wrong. In a message as it is sent, it is an error.";
  return warning("input.saved", field, { message, actual, expected, fix });
}

export const wrappedLines = (field: string): Finding =>
  changedByCopying(field, "The message is wrapped into lines, which were joined.", "line breaks inside values", "none");

export const CUT_SHORT_FIX =
  "Copy the whole value: logs and consoles often shorten long ones. If it was sent so, look for a limit on its length.";

/** Takes the line breaks and the indentation out of wrapped text. */
export const joinLines = (text: string): string =>
  text
    .split("\n")
    .map((line) => line.trim())
    .join("");

/** A field whose value looks masked cannot be judged, and neither can a signature over it. */
export function excuseMasking(findings: Finding[]): Finding[] {
  const isMasked = ({ rule, actual }: Finding): boolean =>
    /^field\.(format|length|type|iso)$/.test(rule) && MASKED.test(actual);
  if (!findings.some(isMasked)) return findings;
  return findings.map((finding) => {
    const { field, rule } = finding;
    const fix = `If a log masked it, nothing is wrong. If it was sent so, that is an error. ${finding.fix}`;
    if (isMasked(finding))
      return warning("input.masked", field, {
        ...finding,
        message: `${field} looks masked, so it was not checked.`,
        fix,
      });
    if (rule !== "signature.invalid") return finding;
    const message = "The signature does not verify, as is to be expected where a value was masked.";
    return warning("input.masked", field, { ...finding, message, fix: "Inspect the message as it was sent." });
  });
}
