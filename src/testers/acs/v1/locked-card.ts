// An earlier case may have locked or enrolled the card. An ACS that then refuses it is not at fault.

import type { Finding } from "../../../common/finding.js";
import { isError } from "../../../common/finding.js";
import { UserError } from "../../../common/user-error.js";
import type { Simulator } from "../../../http/simulator.js";
import type { AcsTest } from "../../../purchase/v1/acs-test.js";
import type { Attempt } from "../../../verdict/attempt.js";

/** Whether all that went wrong is what a locked card would cause. */
export function looksLocked(findings: Finding[]): boolean {
  const errors = findings.filter(isError);
  const fits = ({ rule, actual }: Finding): boolean =>
    rule === "acs.answer" ? !/^PARes [YA]/.test(actual) : rule === "acs.not-enrolled" || rule === "acs.cardholder";
  return errors.length > 0 && errors.every(fits);
}

/** Turns such a failure into a skip. No other failure can be taken back. */
export function skipLockedCard({ log }: Simulator, test: Attempt<AcsTest>, reason: string): Promise<Attempt> {
  return log.change(test, (attempt) => {
    if (!attempt.state.isUnattended || !looksLocked(attempt.findings))
      throw new UserError("This attempt did not fail as one with a locked card would, so it cannot be skipped.", 409);
    attempt.findings = attempt.findings.map((finding) => ({ ...finding, severity: "warning" }));
    attempt.expectations = attempt.expectations.map((each) =>
      each.status === "met" ? each : { name: each.name, status: "inconclusive", why: "case-not-played" },
    );
    attempt.skipReason = reason;
  });
}
