import type { Verdict } from "../../verdict/attempt.js";
import { maskOutput } from "../runner/masking.js";
import type { Progress } from "../runner/progress.js";
import type { SaveScreenshot } from "../runner/screenshots.js";
import type { CaseResult } from "./run-cases.js";

const OUTPUT_LINES = 20;
const LONGEST_LINE = 300;

function verdictOf({ each, attempts }: CaseResult): Verdict {
  if (attempts.some(({ verdict }) => verdict === "failed")) return "failed";
  return attempts.find((attempt) => attempt.case === each.id)?.verdict ?? "not-run";
}

/** Prints a line for each case, and under a failed one what the report has no room for. */
export function resultPrinter(progress: Progress, save: SaveScreenshot): (result: CaseResult) => void {
  return (result) => {
    const { each, report, screenshot, trace } = result;
    const verdict = verdictOf(result);
    progress.verdict(each, verdict);
    const output = verdict === "failed" && maskOutput(report.output ?? "", { testCards: [each.card] });
    const lines = output ? output.split(/\r?\n/).slice(-OUTPUT_LINES) : [];
    for (const line of lines) progress.note(`    | ${line.slice(0, LONGEST_LINE)}`);
    if (screenshot) progress.note(`    Screenshot: ${save(each.id, screenshot)}`);
    if (trace) progress.note(`    Trace: ${save(each.id, trace, "trace.zip")}`);
  };
}
