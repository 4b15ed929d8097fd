// The purchases and results that many cases share.
import type { Fields } from "../../../protocol/v2/message.js";
import { isAtLeast, type Version } from "../../../protocol/v2/versions.js";
import type { AcsPurchase, CardholderStep, ExpectedResult } from "./acs-case.js";

/** The field rules refuse a status that the AReq does not allow. */
export const ANY_STATUS = "YNUARCDI";
export const NOT_AUTHENTICATED = "NUR";

export const PASSED: ExpectedResult = { statuses: "Y", cres: "required" };
export const CANCELLED: ExpectedResult = { statuses: "NU", must: { challengeCancel: "01" }, cres: "required" };
/** Also of each challenge that a case leaves open. */
export const NEVER_PASSED: ExpectedResult = { statuses: NOT_AUTHENTICATED, isOptional: true };

export const frictionless = (more: Partial<AcsPurchase> = {}): AcsPurchase => ({
  card: "frictionless",
  answer: { statuses: "Y" },
  ...more,
});

/** An ACS that refuses everything must not pass a case about refusals, so this purchase comes first. */
export const VALID_FIRST: AcsPurchase = frictionless({ title: "a valid AReq" });

export function challenge(
  steps: CardholderStep[],
  result: ExpectedResult,
  more: Partial<AcsPurchase> = {},
): AcsPurchase {
  return { card: "challenge", answer: { statuses: "C" }, steps, result, ...more };
}

export const passes = (more?: Partial<AcsPurchase>): AcsPurchase => challenge(["open", "right-code"], PASSED, more);
export const cancels = (more?: Partial<AcsPurchase>): AcsPurchase => challenge(["open", "cancel"], CANCELLED, more);

export const secondTry = (more?: Partial<AcsPurchase>): AcsPurchase =>
  challenge(["open", "wrong-code", "right-code"], PASSED, { title: "a wrong code, then the right one", ...more });

export function runsOutOfTries(tries: number, more?: Partial<AcsPurchase>): AcsPurchase {
  const should = { transStatusReason: "19", interactionCounter: String(tries).padStart(2, "0") };
  return challenge(
    ["open", ...Array<CardholderStep>(tries).fill("wrong-code")],
    { statuses: "N", should, cres: "required" },
    { title: "wrong codes only", leastSteps: 2, mayLockCard: true, ...more },
  );
}

export function outOfBand(more?: Partial<AcsPurchase>): AcsPurchase[] {
  const own = (title: string): Partial<AcsPurchase> => ({ title, card: "outOfBand", leastSteps: 2, ...more });
  return [
    challenge(["open", "continue", "deny"], { statuses: NOT_AUTHENTICATED, cres: "required" }, own("no approval")),
    challenge(["open", "approve"], PASSED, own("approved")),
    challenge(["open", "deny"], { statuses: "N", cres: "required" }, own("denied")),
  ];
}

export const withIndicator = (version: Version, code: string): Fields => ({
  threeDSRequestorChallengeInd: isAtLeast(version, "2.3.1") ? [code] : code,
});
