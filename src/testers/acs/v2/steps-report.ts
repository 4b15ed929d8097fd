// What the program that plays the cardholder says of a purchase.

import * as z from "zod";
import type { Finding } from "../../../common/finding.js";
import { error } from "../../../common/finding.js";
import { findingShape } from "../../../common/finding-shape.js";
import { section } from "../../../common/input.js";
import { LIMITS } from "../../../common/limits.js";
import type { Simulator } from "../../../http/simulator.js";
import { STEPS } from "../../../scenarios/v2/issuer/acs-case.js";
import type { Attempt } from "../../../verdict/attempt.js";
import { addFindings } from "../../../verdict/attempt.js";
import type { PurchaseJudge } from "./purchase-judge.js";
import { judgePurchase } from "./purchase-judge.js";
import type { EmvAcsTest } from "./state.js";

const text = z.string().max(2000);

export const stepsReportSchema = section({
  played: z.number().int().min(0).describe("How many of the purchase's steps were played"),
  problem: text.optional().describe("What kept the cardholder from going on"),
  findings: z
    .array(section(findingShape(text)))
    .max(LIMITS.findingsPerMessage)
    .default([])
    .describe("What the checks of the pages found"),
});
export type StepsReport = z.output<typeof stepsReportSchema>;

function cardholderFinding(message: string, actual: string, expected: string): Finding {
  const fix = "Look at the attempt's screens. If they are as they should be, correct the cardholder in the profile.";
  return error("acs.cardholder", "Cardholder", { message, actual, expected, fix });
}

/** An ACS that ends a challenge before the step that the case is about has not been tested. */
function checkPlayed({ purchase, transaction }: PurchaseJudge, played: number): Finding[] {
  const { steps = [], leastSteps = steps.length } = purchase;
  const next = steps[played];
  const hasProved = steps.slice(0, played).some((step) => step === "right-code" || step === "approve");
  const isUnearned = transaction.rreq?.status === "Y" && !hasProved;
  if (!next || (played >= leastSteps && !isUnearned)) return [];
  const ended = `The ACS ended the challenge${isUnearned ? " with Y" : ""}`;
  return [
    cardholderFinding(`${ended} before the step where the cardholder ${STEPS[next]}.`, "the end", "a further screen"),
  ];
}

export function reportSteps(
  simulator: Simulator,
  attempt: Attempt<EmvAcsTest>,
  number: number,
  { played, problem, findings }: StepsReport,
): Promise<void> {
  return judgePurchase(simulator, attempt, number, (judge) => {
    const { transaction, purchase } = judge;
    const name = purchase.runsMethod ? "acs-method" : "acs-steps";
    // The message that failed the purchase explains why it went no further.
    const hasCause = transaction.hasFailed;
    const stopped =
      problem && cardholderFinding(problem, "a flow that went no further", "a flow that ends as the case says");
    addFindings(judge.attempt, judge.behaviour(name, findings));
    if (stopped && !hasCause) addFindings(judge.attempt, judge.timed(name, stopped));
    else if (!hasCause) addFindings(judge.attempt, judge.behaviour(name, checkPlayed(judge, played)));
    if (!hasCause) judge.see("acs-steps");
    // The cardholder has finished, so the RReq's time runs from here at the latest.
    if (purchase.steps) transaction.waitingSince = { "acs-rreq": Date.now(), ...transaction.waitingSince };
  });
}
