// The run page's verdict. The page, its download and the command that it shows all take one set of options.
import { reportQuery } from "../api/report.js";
import { parseInput } from "../common/input.js";
import { notProvedIn } from "../reports/describe.js";
import { sortProblems } from "../reports/problems.js";
import { DEFAULT_GATE, judge } from "../verdict/gate.js";
import { touchedPlans } from "../verdict/plans.js";
import type { Report } from "../verdict/results.js";
import { shellWord } from "./curl.js";
import { filledIn } from "./page.js";
import { planProgress } from "./progress.js";

/** For a run with only an issuer's cases, the list that asks for those. The default asks for a merchant's. */
function issuersList({ cases }: Report): string | undefined {
  const tried = cases.filter(({ plan, attempts }) => plan !== null && attempts > 0);
  if (tried.length === 0 || tried.some(({ side }) => side !== "acs")) return undefined;
  return planProgress(cases)
    .map(({ word }) => word)
    .join();
}

export function gateViewOf(report: Report, query: Record<string, string>): object {
  const chosen = filledIn({ require: query.require, requireOutcomes: query.requireOutcomes, strict: query.strict });
  const options = parseInput(reportQuery, chosen);
  const { require, requireOutcomes, strict } = options;
  const judged = judge(report, options, []);
  const ofPlans = touchedPlans(report.cases).flatMap((plan) => [`${plan}-required`, plan]);
  const isDefault = require === DEFAULT_GATE.require;
  const flags = [
    !isDefault && `--require ${shellWord(require)}`,
    requireOutcomes && "--require-outcomes",
    strict && "--strict",
  ].filter(Boolean);
  return {
    options,
    isChosen: flags.length > 0,
    verdict: judged.gate.passed ? "passed" : "failed",
    ...sortProblems(judged),
    notProved: notProvedIn(judged.cases),
    lists: [...new Set([DEFAULT_GATE.require, "all", "none", ...ofPlans, require])],
    issuersList: isDefault && issuersList(report),
    downloadQuery: String(new URLSearchParams({ format: "html", ...chosen })),
    command: ["pit report --run", report.run, ...flags].join(" "),
  };
}
