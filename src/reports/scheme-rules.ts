// A merchant that breaks a scheme's rule breaks it in nearly every case, so a report shows each rule once.
import { type Finding, isError } from "../common/finding.js";
import { printable } from "../common/text.js";
import { isSchemeFinding } from "../schemes/rule-settings.js";
import type { CaseReport } from "../verdict/results.js";
import { describeFinding } from "./describe.js";

export interface BrokenRule {
  finding: Finding;
  /** Such as "In 2 cases: EMV-10, EMV-11". */
  count: string;
}

/** Errors first. Two schemes' rules of one name are two rules. */
export function brokenRulesIn(cases: CaseReport[]): BrokenRule[] {
  const rules = new Map<string, { finding: Finding; ids: Set<string> }>();
  for (const { id, findings } of cases) {
    for (const finding of findings.filter(isSchemeFinding)) {
      const key = `${finding.severity} ${finding.rule} ${finding.message}`;
      rules.set(key, { finding, ids: (rules.get(key)?.ids ?? new Set<string>()).add(id) });
    }
  }
  return [...rules.values()]
    .sort((one, other) => Number(isError(other.finding)) - Number(isError(one.finding)))
    .map(({ finding, ids }) => ({
      finding,
      count: `In ${ids.size} ${ids.size === 1 ? "case" : "cases"}: ${[...ids].join(", ")}`,
    }));
}

export const describeBrokenRules = (cases: CaseReport[]): string[] =>
  brokenRulesIn(cases).flatMap(({ finding, count }) => [...describeFinding(finding), printable(`  ${count}`)]);

/** The findings that a report shows under the case itself. */
export const ownFindingsOf = ({ findings }: CaseReport): Finding[] =>
  findings.filter((finding) => !isSchemeFinding(finding));

/** Says why a case failed, where the cause is not among its own findings. */
export const pointToBrokenRules = ({ findings }: CaseReport): string[] =>
  findings.filter(isSchemeFinding).some(isError) ? ['It breaks a rule that is listed under "Scheme rules".'] : [];
