import * as z from "zod";
import { error, warning } from "../../finding.js";
import { section } from "../../input.js";
import { addFindings } from "../../log/log.js";
import type { Attempt } from "../../log/model.js";
import { describeCardholder } from "../../scenarios/acs-case.js";
import { type AcsTest, acsCaseOf } from "../../scenarios/acs-test.js";
import type { Simulator } from "../../simulator.js";
import { maskerFor } from "../../wire/record.js";

export const cardholderReportSchema = section({
  severity: z.enum(["error", "warning"]),
  problem: z.string().min(1).max(2000).describe("What kept the cardholder from doing what the case asks"),
});

/** The simulator does not see the ACS's pages, so whoever plays the cardholder says what went wrong there. */
export function reportCardholder(
  simulator: Simulator,
  test: Attempt<AcsTest>,
  { severity, problem }: z.output<typeof cardholderReportSchema>,
): Promise<Attempt> {
  return simulator.log.update(test, async (attempt) => {
    const finding = (severity === "error" ? error : warning)("acs.cardholder", "Cardholder", {
      message: problem,
      actual: "other pages than the case needs",
      expected: describeCardholder(acsCaseOf(attempt)),
      fix: "Run the case by hand to see the ACS's pages, and compare them with the profile.",
    });
    addFindings(attempt, [maskerFor(simulator, attempt.run, attempt.card).finding(finding)]);
    if (severity === "error" && attempt.awaits === "pares") attempt.awaits = null;
    await simulator.log.save(attempt);
    return attempt;
  });
}
