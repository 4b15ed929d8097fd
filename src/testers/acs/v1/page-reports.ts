// The simulator does not see the ACS's pages, so whoever plays the cardholder tells it of them.

import * as z from "zod";
import { error, type Finding, isError, warning } from "../../../common/finding.js";
import { findingShape } from "../../../common/finding-shape.js";
import { section } from "../../../common/input.js";
import { LIMITS } from "../../../common/limits.js";
import { UserError } from "../../../common/user-error.js";
import type { Simulator } from "../../../http/simulator.js";
import { type AcsTest, acsCaseOf } from "../../../purchase/v1/acs-test.js";
import { describeCardholder } from "../../../scenarios/v1/issuer/describe.js";
import type { Attempt } from "../../../verdict/attempt.js";
import { addFindings } from "../../../verdict/attempt.js";
import { meet, meetUnlessError } from "../../../verdict/expectations.js";

const severity = z.enum(["error", "warning"]);
const text = z.string().max(2000);

export const cardholderReportSchema = section({
  severity,
  problem: text.min(1).describe("What kept the cardholder from doing what the case asks"),
});

export const pagesReportSchema = section({
  findings: z
    .array(section({ ...findingShape(text), rule: text.max(64) }))
    .max(LIMITS.findingsPerMessage)
    .describe("What the case's checks found on the pages"),
});

/** An error on the pages ends the wait for the PARes: the browser is not coming back. */
function addPageFindings(attempt: Attempt, findings: Finding[]): void {
  addFindings(attempt, findings);
  if (findings.some(isError)) meetUnlessError(attempt, "pares", findings);
}

export function reportCardholder(
  simulator: Simulator,
  test: Attempt<AcsTest>,
  { severity, problem }: z.output<typeof cardholderReportSchema>,
): Promise<Attempt> {
  return simulator.log.change(test, (attempt) => {
    const finding = (severity === "error" ? error : warning)("acs.cardholder", "Cardholder", {
      message: problem,
      actual: "other pages than the case needs",
      expected: describeCardholder(acsCaseOf(attempt)),
      fix: "Compare the ACS's pages with the profile. A failed attempt keeps their screenshots.",
    });
    addPageFindings(attempt, [finding]);
  });
}

/** A case that is about the pages cannot pass until this has come. */
export function reportPages(
  simulator: Simulator,
  test: Attempt<AcsTest>,
  { findings }: z.output<typeof pagesReportSchema>,
): Promise<Attempt> {
  return simulator.log.change(test, (attempt) => {
    if (!attempt.state.sent) throw new UserError("This attempt has sent no PAReq, so no page can have shown.", 409);
    addPageFindings(attempt, findings);
    meetUnlessError(attempt, "pages", findings);
    if (acsCaseOf(attempt).answers.includes("dead-end")) meet(attempt, "pares");
  });
}
