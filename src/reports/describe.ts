import type { Finding } from "../common/finding.js";
import { printable } from "../common/text.js";
import type { Notice } from "../verdict/gate.js";
import type { CaseReport } from "../verdict/results.js";

export function describeFinding({ severity, field, rule, message, actual, expected, fix }: Finding): string[] {
  return [
    `${severity} ${field}: ${message} [${rule}]`,
    `  received: ${actual}`,
    `  expected: ${expected}`,
    `  fix:      ${fix}`,
  ].map(printable);
}

export function describeOutcome({ hasOutcome, outcomeChecked, outcomeInferred, attempts }: CaseReport): string {
  if (!hasOutcome || attempts === 0) return "";
  if (outcomeInferred) return "outcome inferred: no authorization came, so it counts as declined";
  return outcomeChecked ? "outcome checked" : "outcome not checked";
}

/** A line that counts the failed attempts which the verdict does not show, and one for each distinct recent error. */
export function describeEarlier({ earlierFailures, earlierErrors, subject, plan }: CaseReport): string[] {
  if (earlierFailures === 0) return [];
  const errors = earlierErrors.map(({ finding: { field, message, rule }, ...attempt }) => {
    // Only outside a plan does a case have many cards.
    const about = attempt.subject !== subject ? attempt.subject : plan === null && attempt.card;
    return printable(`  ${field}: ${message} [${rule}]${about ? ` (${about})` : ""}`);
  });
  const count = `${earlierFailures} earlier ${earlierFailures === 1 ? "attempt" : "attempts"} failed`;
  return [errors.length > 0 ? `${count}:` : `${count}; the details were pruned.`, ...new Set(errors)];
}

/** Each thing that the passes leave open, once, with the cases that it concerns. */
export function notProvedIn(cases: CaseReport[]): { sentence: string; ids: string[] }[] {
  // A simulator of an earlier release gives no such field.
  const sentences = new Set(cases.flatMap(({ notProved }) => notProved ?? []));
  return [...sentences].map((sentence) => ({
    sentence,
    ids: cases.filter(({ notProved }) => notProved?.includes(sentence)).map(({ id }) => id),
  }));
}

export function describeNotice({ message, count, lastAt }: Notice): string {
  return printable(`${message} (${count > 1 ? `${count} times, last at` : "at"} ${lastAt})`);
}

/** The ACSs that gave the cases their verdicts. */
export const subjectsOf = (cases: CaseReport[]): string[] => [
  ...new Set(cases.flatMap(({ subject }) => subject ?? [])),
];
