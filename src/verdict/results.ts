// What the gate judges: the result of each case of a run.
import type { Finding } from "../common/finding.js";
import { VERDICTS, type Verdict } from "./attempt.js";
import type { Case } from "./case.js";

export interface EarlierError {
  attempt: string;
  startedAt: string;
  card: string | null;
  subject: string | null;
  finding: Finding;
}

export interface CaseReport extends Omit<Case, "isRequiredIn"> {
  verdict: Verdict;
  outcomeChecked: boolean;
  /** The merchant reported no outcome, and a tester concluded that it declined. */
  outcomeInferred: boolean;
  /** The ACS that was tested. */
  subject: string | null;
  attempts: number;
  failedAttempts: number;
  /** Those that are incomplete, and that no later pass has replaced. */
  unfinishedAttempts: number;
  /** Those that passed, and lack an outcome that they should have. */
  attemptsWithoutOutcome: number;
  /** The attempt that gives the verdict: a failure that no later pass has cleared, or else the latest. */
  latestAttempt: string | null;
  /** From that attempt's first message to its last change. */
  seconds: number;
  /** Why an incomplete case has not passed, or why a skipped one cannot be tried. */
  reason: string | null;
  findings: Finding[];
  /** What a pass of this case leaves open, a sentence each. */
  notProved: string[];
  /** How many attempts failed besides that one. */
  earlierFailures: number;
  /** The first error of the latest few of them. */
  earlierErrors: EarlierError[];
  /** Only where they were asked for. Each picture is in base64. */
  screenshots?: { caption: string; png: string }[];
}

export interface Report {
  run: string;
  createdAt: string;
  updatedAt: string;
  prunedAttempts: number;
  /** Whether attempts were pruned whose verdicts the counts lack. */
  hasGaps: boolean;
  summary: Record<Verdict, number>;
  cases: CaseReport[];
}

export function summarize(cases: { verdict: Verdict }[]): Record<Verdict, number> {
  const count = (verdict: Verdict): number => cases.filter((each) => each.verdict === verdict).length;
  return Object.fromEntries(VERDICTS.map((verdict) => [verdict, count(verdict)])) as Record<Verdict, number>;
}
