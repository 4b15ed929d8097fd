import { error, type Finding } from "../../common/finding.js";
import { UserError } from "../../common/user-error.js";
import type { HistoryState } from "../../protocol/v1/history.js";
import type { AcsCase, Change } from "../../scenarios/v1/issuer/acs-case.js";
import { findAcsCase } from "../../scenarios/v1/issuer/acs-cases.js";
import type { Issuer } from "../../scenarios/v1/issuer/need.js";
import type { CavvResultCode } from "../../schemes/cavv.js";
import type { Attempt } from "../../verdict/attempt.js";
import { isWaitingFor, meet, waitFor, wasAwaited } from "../../verdict/expectations.js";

/** The answer of the simulated VCMS to an authorization. */
export interface VcmsResult {
  authorizationSource: string;
  responseCode: string;
  cavvResult: CavvResultCode;
  meaning: string;
}

/** After a VERes Y: where the PAReq goes, a valid PAReq's fields, and the case's PAReq. */
export interface NextStep {
  url: string;
  valid: Record<string, string>;
  pareq: string;
  isMasked?: boolean;
}

/** What the simulator remembers of one try of an ACS case. It is stored: only add to it. */
export interface AcsTest extends Issuer {
  kind: "acs-test";
  acsUrl: string;
  name?: string;
  /** Both are PEM, and are trusted besides the simulator's own. */
  tlsRoots?: string;
  signingRoots?: string;
  historySeconds: number;
  isUnattended: boolean;
  next?: NextStep;
  /** `isRepeated` is set where a person's browser was given the same form twice. */
  sent?: { messageId: string; fields: Record<string, string>; md: string; isRepeated?: boolean };
  /** What came back to TermUrl. */
  returned?: { digest: string; type?: string; cavv?: string };

  history?: HistoryState;
  vcms?: VcmsResult;
}

export function isAcsTest(attempt: Attempt | undefined): attempt is Attempt<AcsTest> {
  return (attempt?.state as Partial<AcsTest> | null | undefined)?.kind === "acs-test";
}

export function requireAcsTest(attempt: Attempt): Attempt<AcsTest> {
  if (!isAcsTest(attempt)) throw new UserError("This attempt is not an ACS test.", 409);
  return attempt;
}

export function acsCaseOf({ caseId }: Attempt<AcsTest>): AcsCase {
  const found = findAcsCase(caseId);
  if (!found) throw new UserError(`This release has no ACS case ${caseId}.`, 409);
  return found;
}

/** An ACS that repeats the field which the case broke is not to blame for it. */
export function excuseChangedField(
  attempt: Attempt<AcsTest>,
  findings: Finding[],
  request: Change["message"],
): Finding[] {
  const { change } = acsCaseOf(attempt);
  const path = change?.message === request ? change.path : undefined;
  const isChanged = ({ field }: Finding): boolean =>
    `${field.replace(/^(PARes|PATransReq|VERes|Error)\./, "")}.`.startsWith(`${path}.`);
  return path ? findings.filter((finding) => !isChanged(finding)) : findings;
}

const REPORT_OF_AN_ERROR = error("history.after-error", "PATransReq", {
  message: "The ACS sent a PATransReq for a PAReq that it answered with an Error.",
  actual: "a PATransReq",
  expected: "no PATransReq",
  fix: "Report to the AHS after every PARes, and never after an Error.",
});

/** Works out what a test still waits for once its PAReq is out. The PARes and the PATransReq come in either order. */
export function awaitRest(attempt: Attempt<AcsTest>): Finding[] {
  const { returned, history, historySeconds } = attempt.state;
  if (!returned) return [];
  const { cavvKeys, pages } = acsCaseOf(attempt);
  if (returned.type === "PARes" && !wasAwaited(attempt, "patransreq")) {
    waitFor(attempt, "patransreq", historySeconds);
    if (history?.received) meet(attempt, "patransreq");
  }
  // The tester's steps take their turn after the ACS's own.
  if (!isWaitingFor(attempt, "patransreq")) {
    if (pages) waitFor(attempt, "pages");
    if (cavvKeys && returned.cavv) waitFor(attempt, "vcms");
  }
  return returned.type === "Error" && history?.received ? [REPORT_OF_AN_ERROR] : [];
}
