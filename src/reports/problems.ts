import type { Gate, JudgedReport } from "../verdict/gate.js";

/** What keeps a run from passing, sorted so that the cases which were never tried do not bury the rest. */
export interface SortedProblems {
  /** Failures come first. */
  tried: (Gate["problems"][number] & { attempt?: string | null })[];
  /** The ids of the required cases that were not run. */
  notRun: string[];
}

export function sortProblems({ cases, gate }: JudgedReport): SortedProblems {
  const byId = new Map(cases.map((each) => [each.id, each]));
  const problems = gate.problems.map((problem) => {
    const { verdict, latestAttempt } = byId.get(problem.case ?? "") ?? {};
    return { ...problem, verdict, attempt: latestAttempt };
  });
  return {
    tried: problems
      .filter(({ verdict }) => verdict !== "not-run")
      .sort((a, b) => Number(b.verdict === "failed") - Number(a.verdict === "failed")),
    notRun: problems.flatMap((each) => (each.verdict === "not-run" ? (each.case ?? []) : [])),
  };
}
