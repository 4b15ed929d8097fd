// What went wrong with the playing of a case. The simulator masks a command's output before it is cut.

import { error, type Finding, NOTHING, warning } from "../../../common/finding.js";
import { onOneLine } from "../../../common/text.js";
import type { CaseInfo } from "../../../scenarios/catalogue.js";
import type { Attempt } from "../../../verdict/attempt.js";
import type { ExpectationName } from "../../../verdict/expectation-names.js";
import { EXPECTATIONS } from "../../../verdict/expectation-names.js";
import type { DriverReport } from "../driver-report.js";

const QUOTED_OUTPUT = 350;
const DRIVERS = { command: "The command", browser: "The checkout" };

function withOutput(sentence: string, { output }: DriverReport): string {
  const text = output && onOneLine(output);
  if (!text) return sentence;
  return `${sentence} Its output ends: ${text.length > QUOTED_OUTPUT ? "…" : ""}${text.slice(-QUOTED_OUTPUT)}`;
}

export function driverFailed(problem: string, report: DriverReport): Finding {
  const isCommand = report.driver === "command";
  return error("driver.failed", "Driver", {
    message: withOutput(problem, report),
    actual: problem,
    expected: isCommand ? "exit code 0, also after a decline" : "the shop's page of success or of failure",
    fix: isCommand
      ? "Run the command by hand with this case's card. If it needs more time, raise --command-seconds."
      : "See the screenshot. Check the profile's success and failure; if the shop needs more time, raise resultSeconds.",
  });
}

export function neverReached(each: CaseInfo, report: DriverReport, run: string, instead: Attempt | undefined): Finding {
  const driver = DRIVERS[report.driver];
  const isElsewhere = instead !== undefined && instead.run !== run;
  const problem = !instead
    ? `${driver} never reached the DS with ${each.card ? "this card" : "this request"}.`
    : isElsewhere
      ? `${driver} never reached the DS in the run ${run}, but the run ${instead.run} got this case.`
      : `${driver} reached the DS, but what it sent counts for ${instead.caseId}.`;
  const where = report.driver === "command" ? "at the URL in PIT_DS_URL or PIT_EMV_DS_URL" : `in the run ${run}`;
  return error("driver.no-attempt", "Driver", {
    message: withOutput(problem, report),
    actual: NOTHING,
    expected: each.card ? `a purchase with the card ${each.card}` : "a request for card ranges",
    fix: isElsewhere
      ? `If that was your shop, give --run ${instead.run}, or change the end of the shop's URLs.`
      : `The shop must call the DS ${where}, in the protocol of the plan ${each.plan}. ${each.must ?? ""}`.trim(),
  });
}

export function unfinished(wait: ExpectationName, report: DriverReport): Finding {
  const { what, causes } = EXPECTATIONS[wait];
  return error("driver.unfinished", "Driver", {
    message: withOutput(`${DRIVERS[report.driver]} ended while the simulator waited for ${what}.`, report),
    actual: NOTHING,
    expected: what,
    fix: causes.join(" "),
  });
}

export function outcomeNotLast(report: DriverReport): Finding[] {
  if (!/"decision"\s*:\s*"authori[sz]e"/.test(report.output ?? "")) return [];
  return [
    error("driver.outcome-not-last", "Driver", {
      message: withOutput("The command printed an authorization, but not as JSON on standard output.", report),
      actual: "an outcome among other output",
      expected: "a JSON object on standard output",
      fix: "Print the outcome to standard output, not to standard error.",
    }),
  ];
}

/** A request with no known card may be another case's, so it casts doubt and proves no fault. */
export function authorizationAstray(other: Attempt): Finding {
  return (other.card === null ? warning : error)("driver.stray-authorization", "Authorization", {
    message: "An authorization came during this purchase, and could not be tied to it.",
    actual: `an authorization under ${other.caseId}, attempt ${other.id}`,
    expected: "this purchase's card and transaction id",
    fix: "See that attempt in the log. Authorize once, and send no xid or dsTransID of an earlier purchase.",
  });
}
