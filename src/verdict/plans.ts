import type { Plan } from "./case.js";
import type { CaseReport, Report } from "./results.js";
import { summarize } from "./results.js";

/** The first release (log schema 1) listed these in every report. */
const FIRST_PLANS: Plan[] = ["mpi", "acs"];

export const isEmvPlan = (plan: Plan): boolean => plan.startsWith("emv") || plan === "shop";

const plansOf = (cases: CaseReport[]): Plan[] => [...new Set(cases.flatMap(({ plan }) => plan ?? []))];

export const touchedPlans = (cases: CaseReport[]): Plan[] => plansOf(cases.filter(({ attempts }) => attempts > 0));

/** Leaves out the plans that the run has nothing to do with, so that a new plan changes no older run's report. */
export function narrow(report: Report, required: CaseReport[] = []): Report {
  const touched = touchedPlans(report.cases);
  const isEmvOnly = touched.length > 0 && touched.every(isEmvPlan);
  const listed = [...(isEmvOnly ? [] : FIRST_PLANS), ...touched, ...plansOf(required)];
  const cases = report.cases.filter(({ plan }) => plan === null || listed.includes(plan));
  return { ...report, summary: summarize(cases), cases };
}

/** What a person is shown: the plans that the run touched or had to, and whatever else it tried. */
export function casesInPlay(cases: CaseReport[], requiredIds: string[]): CaseReport[] {
  const plans = plansOf(cases.filter(({ id, attempts }) => attempts > 0 || requiredIds.includes(id)));
  return cases.filter(({ id, plan, attempts }) =>
    plan ? plans.includes(plan) : attempts > 0 || requiredIds.includes(id),
  );
}
