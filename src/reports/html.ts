import { readFileSync } from "node:fs";
import { join } from "node:path";
import { render, VIEWS_DIR } from "../common/views.js";
import { PROTOCOLS } from "../protocol/protocols.js";
import type { JudgedReport } from "../verdict/gate.js";
import { casesInPlay, isEmvPlan } from "../verdict/plans.js";
import { summarize } from "../verdict/results.js";
import { describeEarlier, describeNotice, describeOutcome, notProvedIn, subjectsOf } from "./describe.js";
import { sortProblems } from "./problems.js";
import { brokenRulesIn, ownFindingsOf, pointToBrokenRules } from "./scheme-rules.js";
import { isWorthShowing } from "./text.js";

/** One file that needs nothing else. */
export function reportToHtml(report: JudgedReport): string {
  const { cases, gate, notices } = report;
  const inPlay = casesInPlay(cases, gate.required);
  const titles = inPlay.flatMap(({ plan }) => (plan ? PROTOCOLS[isEmvPlan(plan) ? "v2" : "v1"].title : []));
  return render("report", {
    report,
    protocols: [...new Set(titles)].join(" and ") || "3-D Secure",
    summary: summarize(inPlay),
    subjects: subjectsOf(cases),
    problems: sortProblems(report),
    notProved: notProvedIn(cases),
    notices: notices.map(describeNotice),
    groups: [...new Set(cases.filter((each) => isWorthShowing(each, gate)).map(({ group }) => group))],
    style: readFileSync(join(VIEWS_DIR, "assets", "pit.css"), "utf8"),
    brokenRules: brokenRulesIn(cases),
    ownFindingsOf,
    pointToBrokenRules,
    describeOutcome,
    describeEarlier,
  });
}
