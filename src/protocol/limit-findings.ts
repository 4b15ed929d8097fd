import { type Finding, isError, warning } from "../common/finding.js";
import { LIMITS } from "../common/limits.js";

/** Keeps errors ahead of warnings where there are too many, so that the limit never changes a verdict. */
export function withinLimit(findings: Finding[], field: "XML" | "JSON"): Finding[] {
  const limit = LIMITS.findingsPerMessage;
  if (findings.length <= limit) return findings;
  const cutShort = warning("limit.findings", field, {
    message: `Only the first ${limit} findings on this message are listed.`,
    actual: `over ${limit} findings`,
    expected: "none",
    fix: "Mend these, then send the message again.",
  });
  return [...findings.toSorted((a, b) => Number(isError(b)) - Number(isError(a))).slice(0, limit), cutShort];
}
