import { isError } from "../common/finding.js";
import { UserError } from "../common/user-error.js";
import { narrow, touchedPlans } from "./plans.js";
import type { CaseReport, Report } from "./results.js";

import { casesNamed, splitList } from "./selection.js";

export interface GateOptions {
  require: string;
  requireOutcomes: boolean;
  strict: boolean;
}

/** Every page, download, report and command begins from these. */
export const DEFAULT_GATE: GateOptions = { require: "required", requireOutcomes: false, strict: false };

/** Whether a run is good enough, and if not, which cases stand in the way. */
export interface Gate {
  passed: boolean;
  /** The ids of the cases that had to pass. */
  required: string[];
  requiresOutcomes: boolean;
  /** Whether every attempt counted, and not only each case's verdict. */
  strict: boolean;
  /** At most one for each case. `case` is null for a problem of the whole run. */
  problems: { case: string | null; reason: string }[];
}

/** Trouble that belongs to no run, and so fails none. */
export interface Notice {
  message: string;
  count: number;
  lastAt: string;
}

export type JudgedReport = Report & { notices: Notice[]; gate: Gate };

const isPlayable = ({ isUnplayable }: CaseReport): boolean => !isUnplayable;

function selectRequired(cases: CaseReport[], list: string): CaseReport[] {
  if (splitList(list).length === 0)
    throw new UserError('The list of required cases is empty. To require no case, say "none".');
  const touched = touchedPlans(cases);
  const all = cases.filter((each) => each.plan && touched.includes(each.plan) && isPlayable(each));
  const ofMerchants = all.filter(({ side }) => side === "mpi");
  const usual = ofMerchants.length > 0 ? ofMerchants : cases.filter(({ plan }) => plan === "mpi");
  const words = new Map([
    ["none", []],
    ["all", all],
    ["required", usual.filter(({ required }) => required)],
  ]);
  return [...new Set(casesNamed(list, cases, words, isPlayable))];
}

function problemOfVerdict(each: CaseReport, isRequired: boolean, requiresOutcomes: boolean): string | undefined {
  if (each.verdict === "failed") return each.findings.find(isError)?.message ?? "It failed.";
  if (!isRequired) return undefined;
  if (each.verdict === "not-run") return "It is required, and was not run.";
  if (each.verdict !== "passed") return `It is required, and is ${each.verdict}. ${each.reason}`;
  if (requiresOutcomes && each.hasOutcome && !each.outcomeChecked)
    return "Its outcome is required, and was not reported.";
  return undefined;
}

function problemOfAttempts(each: CaseReport): string | undefined {
  const { attempts, failedAttempts, unfinishedAttempts, attemptsWithoutOutcome, earlierErrors, reason } = each;
  const some = (count: number): string => (attempts === 1 ? "Its attempt" : `${count} of its ${attempts} attempts`);
  if (failedAttempts > 0) return `${some(failedAttempts)} failed. ${earlierErrors[0]?.finding.message ?? ""}`.trim();
  if (unfinishedAttempts > 0) return `${some(unfinishedAttempts)} did not finish. ${reason ?? ""}`.trim();
  if (attemptsWithoutOutcome > 0) return `${some(attemptsWithoutOutcome)} had no outcome reported.`;
  return undefined;
}

function problemOfRun(
  { cases, hasGaps }: Report,
  { require, strict }: GateOptions,
  isSound: boolean,
): string | undefined {
  if (splitList(require).includes("all") && touchedPlans(cases).length === 0)
    return 'No case of any plan was played, so "all" is not met.';
  if (strict && hasGaps)
    return "Some attempts were pruned before they could be counted. Repeat the tests in a new run, with a higher --keep-attempts.";
  // A stray Error from an MPI is harmless, but it is no test either.
  const hasPass = cases.some(
    ({ verdict, side, hasOutcome }) => verdict === "passed" && (side !== "none" || hasOutcome),
  );
  return isSound && !hasPass ? "No case has passed in this run." : undefined;
}

export function judge(report: Report, options: GateOptions, notices: Notice[]): JudgedReport {
  const { strict } = options;
  const requiresOutcomes = options.requireOutcomes || strict;
  const required = selectRequired(report.cases, options.require);
  const problems: Gate["problems"] = report.cases.flatMap((each) => {
    const reason =
      problemOfVerdict(each, required.includes(each), requiresOutcomes) ?? (strict && problemOfAttempts(each));
    return reason ? [{ case: each.id, reason }] : [];
  });
  const reason = problemOfRun(report, options, problems.length === 0);
  if (reason) problems.push({ case: null, reason });
  return {
    ...narrow(report, required),
    notices,
    gate: { passed: problems.length === 0, required: required.map(({ id }) => id), requiresOutcomes, strict, problems },
  };
}
