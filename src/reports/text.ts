import { printable } from "../common/text.js";
import { VERDICTS } from "../verdict/attempt.js";
import type { Gate, JudgedReport } from "../verdict/gate.js";
import { casesInPlay } from "../verdict/plans.js";
import type { CaseReport } from "../verdict/results.js";
import { summarize } from "../verdict/results.js";
import {
  describeEarlier,
  describeFinding,
  describeNotice,
  describeOutcome,
  notProvedIn,
  subjectsOf,
} from "./describe.js";
import { describeBrokenRules, ownFindingsOf, pointToBrokenRules } from "./scheme-rules.js";

const problemOf = ({ problems }: Gate, id: string | null): string | undefined =>
  problems.find((problem) => problem.case === id)?.reason;

function describeCase(each: CaseReport, gate: Gate, namesSubject: boolean): string[] {
  const remarks = [namesSubject && each.subject, describeOutcome(each)].filter(Boolean).join("; ");
  // A failed case's findings say why. Any other problem includes the case's own reason, if it has to do with it.
  const reason = (each.verdict !== "failed" && problemOf(gate, each.id)) || each.reason;
  const details = [
    ...(reason ? [printable(reason)] : []),
    ...ownFindingsOf(each).flatMap(describeFinding),
    ...pointToBrokenRules(each),
    ...describeEarlier(each),
  ];
  return [
    printable(`  ${each.verdict.padEnd(10)} ${each.id.padEnd(9)} ${each.title}${remarks && ` (${remarks})`}`),
    ...details.map((line) => `      ${line}`),
  ];
}

export function isWorthShowing({ id, attempts }: CaseReport, gate: Gate): boolean {
  return attempts > 0 || problemOf(gate, id) !== undefined;
}

function describeResult(gate: Gate, earlierFailures: number): string[] {
  const count = gate.problems.filter((problem) => problem.case !== null).length;
  const lines = [
    count > 0 && `${count} ${count === 1 ? "case stands" : "cases stand"} in the way.`,
    problemOf(gate, null),
    gate.passed &&
      earlierFailures > 0 &&
      `Later passes cleared ${earlierFailures} failed attempt(s), which --strict counts.`,
  ];
  return [`Result: ${gate.passed ? "PASSED" : "FAILED"}`, ...lines.flatMap((line) => (line ? `  ${line}` : []))];
}

export function reportToText({ run, cases, gate, prunedAttempts, notices }: JudgedReport): string {
  const shown = cases.filter((each) => isWorthShowing(each, gate));
  const summary = summarize(casesInPlay(cases, gate.required));
  const subjects = subjectsOf(cases);
  const notProved = notProvedIn(cases).flatMap(({ sentence, ids }) => [`  ${ids.join(", ")}`, `      ${sentence}`]);
  const brokenRules = describeBrokenRules(cases).map((line) => `  ${line}`);
  const describeGroup = (group: string): string[] =>
    shown.filter((each) => each.group === group).flatMap((each) => describeCase(each, gate, subjects.length > 1));
  return [
    `Run ${run}`,
    ...subjects.map((subject) => printable(`Tested: ${subject}`)),
    ...[...new Set(shown.map(({ group }) => group))].flatMap((group) => ["", group, ...describeGroup(group)]),
    ...(brokenRules.length > 0 ? ["", "Scheme rules", ...brokenRules] : []),
    ...(notProved.length > 0 ? ["", "Not proved", ...notProved] : []),
    ...(notices.length > 0 ? ["", "Notices, which belong to no run and do not affect the result"] : []),
    ...notices.map((notice) => `  ${describeNotice(notice)}`),
    "",
    `Cases: ${VERDICTS.map((verdict) => `${summary[verdict]} ${verdict}`).join(", ")}`,
    ...(prunedAttempts > 0 ? [`${prunedAttempts} older attempts were pruned; the counts still include them.`] : []),
    ...describeResult(
      gate,
      cases.reduce((sum, { earlierFailures }) => sum + earlierFailures, 0),
    ),
    "",
  ].join("\n");
}
