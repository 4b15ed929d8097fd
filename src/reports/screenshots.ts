import { LIMITS } from "../common/limits.js";
import type { Log } from "../log/log.js";
import type { JudgedReport } from "../verdict/gate.js";
import type { CaseReport } from "../verdict/results.js";

const SHOWN_PER_CASE = 3;

/** Gives each case that stands in the gate's way the last pictures of the attempt that went wrong. */
export function withScreenshots(log: Log, report: JudgedReport): JudgedReport {
  let bytes = 0;
  const illustrate = (each: CaseReport): CaseReport => {
    const id = (each.verdict === "passed" && each.earlierErrors[0]?.attempt) || each.latestAttempt;
    if (!id || !report.gate.problems.some((problem) => problem.case === each.id)) return each;
    const last = log.screenshots.of({ id }).slice(-SHOWN_PER_CASE);
    bytes += last.reduce((sum, { png }) => sum + png.length, 0);
    if (bytes > LIMITS.screenshotBytesPerReport) return each;
    return { ...each, screenshots: last.map(({ caption, png }) => ({ caption, png: png.toString("base64") })) };
  };
  return { ...report, cases: report.cases.map(illustrate) };
}
