import { printable } from "../../common/text.js";
import type { Verdict } from "../../log/model.js";
import type { SavePicture } from "./browser/driver.js";
import type { Result } from "./round.js";
import { progressPrinter } from "../../cli/simulator.js";

const OUTPUT_LINES = 20;
const LONGEST_LINE = 300;

function verdictOf({ each, attempts }: Result): Verdict {
  if (attempts.some(({ verdict }) => verdict === "failed")) return "failed";
  return attempts.find((attempt) => attempt.case === each.id)?.verdict ?? "not-run";
}

/** Prints a line for each case, and under a failed one what the report has no room for. */
export function resultPrinter(total: number, save: SavePicture): (result: Result) => void {
  const print = progressPrinter(total);
  return (result) => {
    const { each, ending, screenshot } = result;
    const verdict = verdictOf(result);
    print(each.id, `${verdict.padEnd(10)} ${each.title}`);
    const lines = verdict === "failed" && ending.output ? ending.output.split(/\r?\n/).slice(-OUTPUT_LINES) : [];
    for (const line of lines) console.error(`    | ${printable(line.slice(0, LONGEST_LINE))}`);
    if (screenshot) console.error(printable(`    Screenshot: ${save(each.id, screenshot)}`));
  };
}
