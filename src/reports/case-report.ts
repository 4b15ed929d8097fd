import { error, type Finding, isError } from "../common/finding.js";
import type { TriedCase } from "../log/cases.js";
import type { Attempt } from "../verdict/attempt.js";
import { isOutcomeChecked, verdictOf } from "../verdict/attempt.js";
import type { Case } from "../verdict/case.js";
import { UNLISTED } from "../verdict/case.js";
import { NOT_PROVED } from "../verdict/not-proved.js";
import { reasonOf } from "../verdict/reason.js";
import type { CaseReport, EarlierError } from "../verdict/results.js";

function firstErrorOf({ id, startedAt, card, subject, findings }: Attempt): EarlierError[] {
  const finding = findings.find(isError);
  return finding ? [{ attempt: id, startedAt: new Date(startedAt).toISOString(), card, subject, finding }] : [];
}

const prunedFailures = (count: number): Finding =>
  error("log.pruned", "Log", {
    message: "Failed attempts were pruned before a later pass with their card cleared them.",
    actual: `${count} pruned`,
    expected: "no failure",
    fix: "Repeat the tests in a new run.",
  });

function notProvedBy(passed: Attempt, { id, hasOutcome }: Case, failures: number): string[] {
  const names = [...passed.notProved];
  if (hasOutcome && !isOutcomeChecked(passed)) names.unshift("outcome");
  if (passed.outcome === "inferred") names.unshift("inferred");
  if (id === UNLISTED && failures > 0) names.push("masked-card");
  return names.map((name) => NOT_PROVED[name]);
}

export function reportCase(defined: Case, required: boolean, tried: TriedCase | undefined): CaseReport {
  const { deciding, attempts = 0, failed = 0, unfinished = 0, withoutOutcome = 0, earlierFailures = [] } = tried ?? {};
  const ownVerdict = deciding ? verdictOf(deciding) : "not-run";
  const pruned = tried?.prunedFailures ? [prunedFailures(tried.prunedFailures)] : [];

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
    outcomeChecked: deciding !== undefined && isOutcomeChecked(deciding),
    outcomeInferred: deciding?.outcome === "inferred",
    subject: deciding?.subject ?? null,
    attempts,
    failedAttempts: failed,
    unfinishedAttempts: unfinished,
    attemptsWithoutOutcome: defined.hasOutcome ? withoutOutcome : 0,
    latestAttempt: deciding?.id ?? null,
    seconds: deciding ? (deciding.updatedAt - deciding.startedAt) / 1000 : 0,
    reason: deciding ? reasonOf(deciding) : null,
    findings: [...(deciding?.findings ?? []), ...pruned],
    notProved: deciding && ownVerdict === "passed" ? notProvedBy(deciding, defined, failed) : [],
    earlierFailures: ownVerdict === "failed" ? failed - 1 : failed,
    earlierErrors: earlierFailures.flatMap(firstErrorOf),
  };
}
