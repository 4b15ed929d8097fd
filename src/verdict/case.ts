import type { Attempt } from "./attempt.js";

/** The case of every message that fits no other. */
export const UNMATCHED = "UNMATCHED";
/** The case of every card that is in no table. */
export const UNLISTED = "UNLISTED";

/** The plans of 1.0.0. A user's scenario file may be older than any other plan, and then keeps its ids and cards. */
export const ORIGINAL_PLANS = [
  "mpi",
  "mpi-extra",
  "acs",
  "acs-extra",
  "emv",
  "emv-3ri",
  "emv-app",
  "emv-fallback",
] as const;

/** A plan's cases are fixed once released, so that a new case never fails an old pipeline. */
export const PLANS = [
  ...ORIGINAL_PLANS,
  "emv-extra",
  "shop",
  "emv-acs",
  "emv-acs-browser",
  "emv-acs-app",
  "emv-acs-timers",
] as const;
export type Plan = (typeof PLANS)[number];

export const isOfOriginalPlan = ({ plan }: Pick<Case, "plan">): boolean => ORIGINAL_PLANS.some((each) => each === plan);

export interface Case {
  id: string;
  title: string;
  group: string;
  /** Null for what is no test, such as a stray message. */
  plan: Plan | null;
  /** Whose product the case tests. `mpi` is the merchant's, in either protocol. */
  side: "mpi" | "acs" | "none";
  required: boolean;
  /** When a case that is not plainly required or optional is needed. */
  condition?: string;
  /** Whether the merchant has an outcome to report. */
  hasOutcome: boolean;
  /** Set where nobody can play it today, so that no set of cases requires it. */
  isUnplayable?: boolean;
  /** In place of `required`, where what a run was told decides. `latest` gave each tried case its verdict. */
  isRequiredIn?(latest: Attempt[]): boolean;
}
