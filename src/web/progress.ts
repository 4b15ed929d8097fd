import { BUILT_IN_ACS_CASE } from "../scenarios/built-in-acs.js";
import type { Verdict } from "../verdict/attempt.js";
import type { Plan } from "../verdict/case.js";
import { touchedPlans } from "../verdict/plans.js";
import type { CaseReport } from "../verdict/results.js";
import { summarize } from "../verdict/results.js";

export const PLAN_NAMES: Record<Plan, string> = {
  mpi: "MPI",
  "mpi-extra": "extra MPI",
  acs: "ACS",
  "acs-extra": "extra ACS",
  emv: "EMV",
  "emv-3ri": "3RI and decoupled",
  "emv-app": "EMV app",
  "emv-fallback": "fallback",
  "emv-extra": "extra EMV",
  "emv-acs": "EMV ACS",
  "emv-acs-browser": "EMV ACS browser",
  "emv-acs-app": "EMV ACS app",
  "emv-acs-timers": "EMV ACS timer",
  shop: "shop",
};

export interface Progress {
  label: string;
  total: number;
  counts: Record<Verdict, number>;
}

export function progressOf(label: string, cases: CaseReport[]): Progress {
  return { label, total: cases.length, counts: summarize(cases) };
}

/** For each plan that the run has touched: its required cases, or all where it requires none, and their word in the gate. */
export function planProgress(cases: CaseReport[]): (Progress & { word: string })[] {
  // The built-in ACS's own run is no test.
  if (cases.some(({ id }) => id === BUILT_IN_ACS_CASE.id)) return [];
  const touched = touchedPlans(cases);
  return (touched.length > 0 ? touched : (["mpi", "emv"] as const)).map((plan) => {
    const members = cases.filter((each) => each.plan === plan && !each.isUnplayable);
    const required = members.filter((each) => each.required);
    return required.length > 0
      ? { ...progressOf(`required ${PLAN_NAMES[plan]} cases`, required), word: `${plan}-required` }
      : { ...progressOf(`${PLAN_NAMES[plan]} cases`, members), word: plan };
  });
}
