import { error, type Finding, isError } from "../common/finding.js";
import type { TriedCase } from "../log/cases.js";
import { type Attempt, type Case, type Verdict, verdictOf } from "../log/model.js";
import { waitNamed } from "../protocol/protocols.js";

export interface EarlierError {
  attempt: string;
  startedAt: string;
  card: string | null;
  subject: string | null;
  finding: Finding;
}

export interface CaseReport extends Omit<Case, "isRequiredIn" | "invitesRetry"> {
  verdict: Verdict;
  outcomeChecked: boolean;
  /** The merchant reported no outcome, and a tester concluded that it declined. */
  outcomeInferred: boolean;
  /** The ACS that was tested. */
  subject: string | null;
  attempts: number;
  failedAttempts: number;
  unfinishedAttempts: number;
  /** Those that passed, and lack an outcome that they should have. */
  attemptsWithoutOutcome: number;
  /** The attempt that gives the verdict: a failure that no retry has cleared, or else the latest. */
  latestAttempt: string | null;
  /** What an incomplete case waits for, or why a skipped one cannot be tried. */
  reason: string | null;
  findings: Finding[];
  /** How many attempts failed besides that one. */
  earlierFailures: number;
  /** The first error of the latest few of them. */
  earlierErrors: EarlierError[];
  /** Only where they were asked for. Each picture is in base64. */
  screenshots?: { caption: string; png: string }[];
}

export function reasonOf(attempt: Attempt): string | null {
  if (verdictOf(attempt) !== "incomplete" || !attempt.awaits) return attempt.skipReason;
  return `Waiting for ${waitNamed(attempt.awaits).what}.`;
}

function firstErrorOf({ id, startedAt, card, subject, findings }: Attempt): EarlierError[] {
  const finding = findings.find(isError);
  return finding ? [{ attempt: id, startedAt: new Date(startedAt).toISOString(), card, subject, finding }] : [];
}

const prunedFailures = (count: number): Finding =>
  error("log.pruned", "Log", {
    message: "Failed attempts were pruned before a retry with their card cleared them.",
    actual: `${count} pruned`,
    expected: "no failure",
    fix: "Repeat the tests in a new run.",
  });

export function reportCase(defined: Case, required: boolean, tried: TriedCase | undefined): CaseReport {
  const { deciding, attempts = 0, failed = 0, unfinished = 0, withoutOutcome = 0, earlierFailures = [] } = tried ?? {};
  const ownVerdict = deciding ? verdictOf(deciding) : "not-run";
  const pruned = tried?.prunedFailures ? [prunedFailures(tried.prunedFailures)] : [];
  const sharesOutcome = defined.invitesRetry && deciding?.outcomeChecked;
  // Field by field: on Node 20, an object that begins with a spread is slow to build.
  return {
    id: defined.id,
    title: defined.title,
    group: defined.group,
    plan: defined.plan,
    side: defined.side,
    required,
    condition: defined.condition,
    hasOutcome: defined.hasOutcome,
    isUnplayable: defined.isUnplayable,
    verdict: pruned.length > 0 ? "failed" : ownVerdict,
    outcomeChecked: deciding?.outcomeChecked ?? false,
    outcomeInferred: deciding?.outcomeInferred ?? false,
    subject: deciding?.subject ?? null,
    attempts,
    failedAttempts: failed,
    unfinishedAttempts: unfinished,
    attemptsWithoutOutcome: defined.hasOutcome && !sharesOutcome ? withoutOutcome : 0,
    latestAttempt: deciding?.id ?? null,
    reason: deciding ? reasonOf(deciding) : null,
    findings: [...(deciding?.findings ?? []), ...pruned],
    earlierFailures: ownVerdict === "failed" ? failed - 1 : failed,
    earlierErrors: earlierFailures.flatMap(firstErrorOf),
  };
}
