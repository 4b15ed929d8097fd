import type { Acs, Message } from "./types.js";

export type Decision = { status: string; reason?: string };

export const indicators = (areq: Message): string[] => [areq.threeDSRequestorChallengeInd ?? "01"].flat();
export const trustListKey = (areq: Message) => `${areq.acctNumber} ${areq.acquirerMerchantID}`;

const FIXED = {
  attempt: { status: "A" },
  denied: { status: "N", reason: "01" },
  unavailable: { status: "U", reason: "08" },
  rejected: { status: "R", reason: "11" },
};

function decoupled(acs: Acs, areq: Message): Decision {
  if (areq.messageVersion === "2.1.0") return { status: "N", reason: "12" };
  const indicator = areq.threeDSRequestorDecReqInd;
  if (["Y", "B"].includes(indicator) || (acs.has("decoupled-unasked") && indicator !== "N")) return { status: "D" };
  return acs.has("challenges-when-not-decoupled") && areq.deviceChannel !== "03"
    ? { status: "C" }
    : { status: "N", reason: "23" };
}

/** The status for a card of this kind, weighed against what the requestor asked for. */
export function decide(acs: Acs, areq: Message, kind: string | undefined): Decision {
  if (!kind) return acs.has("authenticates-unknown-card") ? { status: "Y" } : { status: "N", reason: "08" };
  if (kind === "rejected" && acs.has("rejected-as-denied")) return FIXED.denied;
  if (FIXED[kind]) return FIXED[kind];
  if (kind === "decoupled") return decoupled(acs, areq);
  const byCard = { status: kind === "frictionless" ? "Y" : "C" };
  if (areq.deviceChannel === "03") {
    return byCard.status === "Y" || acs.has("challenges-3ri") ? byCard : { status: "N", reason: "15" };
  }
  if (!["01", "02"].includes(areq.deviceChannel)) return { status: "U", reason: "03" };

  if (areq.messageCategory === "02" && acs.has("frictionless-non-payment")) return { status: "Y" };
  const asks = (...codes: string[]) => indicators(areq).some((code) => codes.includes(code));
  const latest = areq.messageVersion === "2.3.1";
  if (asks("02") && acs.has("informs-unasked")) return { status: "I" };
  if (asks("06") && latest) return acs.has("challenges-data-only") ? byCard : { status: "I" };
  if (acs.has("ignores-indicator")) return byCard;
  if (asks("06") || (asks("05", "07") && kind === "frictionless")) return { status: "I" };
  if (asks("08")) return { status: acs.trustList.has(trustListKey(areq)) ? "Y" : "C" };
  return asks("04", "09", "12", "13", "14") ? { status: "C" } : byCard;
}
