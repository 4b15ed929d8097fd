import type { Fields } from "../../protocol/v2/message.js";
import { isAtLeast, type Version } from "../../protocol/v2/versions.js";
import { aresFaultOf, plannedResult } from "../../scenarios/v2/scenario.js";
import { type Purchase, type Result, scenarioOf, versionOf } from "./purchase.js";

/** The usual transStatusReason of a status that needs one. */
export function reasonFor(status: string, version: Version): string | undefined {
  const reasons: Record<string, string> = { N: "01", U: isAtLeast(version, "2.2.0") ? "22" : "08", R: "11" };
  return reasons[status];
}

const HIGHEST_REASON: Record<Version, string> = { "2.1.0": "21", "2.2.0": "26", "2.3.1": "30" };

/** A scenario's reason, unless the version lacks it: the 3DS Server would be right to refuse that. */
export function reasonWithin(version: Version, reason: string | null | undefined): string | undefined {
  return reason && (reason <= HIGHEST_REASON[version] || reason >= "80") ? reason : undefined;
}

const cardholderOf = (attempt: Purchase): string => scenarioOf(attempt).challenge?.cardholder ?? "answers";

/** Whether the case is one in which no code is right. */
export const acceptsNoCode = (attempt: Purchase): boolean =>
  cardholderOf(attempt) === "answers" && plannedResult(scenarioOf(attempt)) === "N";

const plannedReason = (attempt: Purchase): string | undefined =>
  reasonWithin(versionOf(attempt), scenarioOf(attempt).challenge?.reason);

export function answered(attempt: Purchase): Result {
  const status = scenarioOf(attempt).challenge?.status ?? "Y";
  const reason = plannedReason(attempt) ?? reasonFor(status, versionOf(attempt));
  return { status, reason, isPlanned: cardholderOf(attempt) === "answers" };
}

/** The cardholder refused the purchase in the bank's app. */
export const DENIED: Result = { status: "N", reason: "01", isPlanned: true };

export function outOfTries(attempt: Purchase): Result {
  const isPlanned = acceptsNoCode(attempt);
  return { status: "N", reason: (isPlanned && plannedReason(attempt)) || "19", isPlanned };
}

/** Where no code is right, giving up is as good as using up the tries. */
export function cancelled(attempt: Purchase, challengeCancel: string = "01"): Result {
  const isPlanned = challengeCancel === "01" && (cardholderOf(attempt) === "cancels" || acceptsNoCode(attempt));
  return { status: "N", reason: (isPlanned && plannedReason(attempt)) || "01", challengeCancel, isPlanned };
}

/** After an acsSignedContent that must not be trusted, this is just what should happen. */
export function neverStarted(attempt: Purchase): Result {
  return {
    status: "N",
    reason: "14",
    challengeCancel: "05",
    isPlanned: Boolean(aresFaultOf(scenarioOf(attempt))?.must),
  };
}

export function abandoned(attempt: Purchase): Result {
  return { status: "N", reason: "14", challengeCancel: "04", isPlanned: cardholderOf(attempt) === "leaves" };
}

/** After an SDK's Erro 402. Reason 14 is only for the ACS's own timers. */
export function sdkTimedOut(attempt: Purchase, erro: Fields | undefined): Result {
  const isPlanned = cardholderOf(attempt) === "leaves";
  if (isAtLeast(versionOf(attempt), "2.3.1")) return broken(attempt, isPlanned, erro);
  return { status: "N", reason: "01", challengeCancel: "08", isPlanned };
}

export const isTimeout = (result: Result | undefined): boolean =>
  ["04", "05", "08"].includes(result?.challengeCancel ?? "") && result?.reason === "14";

export function decoupled(attempt: Purchase, isOutOfTime: boolean): Result {
  const cardholder = cardholderOf(attempt);
  if (isOutOfTime || cardholder === "leaves")
    return { status: "U", reason: "24", challengeCancel: "03", isPlanned: cardholder === "leaves" };
  return cardholder === "cancels" ? cancelled(attempt) : answered(attempt);
}

/** An Erro ended the challenge, or should have. Only 2.3.1 says whose it was, and passes it on. */
export function broken(attempt: Purchase, isPlanned: boolean, erro?: Fields): Result {
  const isNamed = erro && isAtLeast(versionOf(attempt), "2.3.1");
  const challengeCancel = !isNamed ? "06" : erro.errorComponent === "A" ? "10" : "09";
  return { status: "U", reason: "07", challengeCancel, erro, isPlanned };
}
