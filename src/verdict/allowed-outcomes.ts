import type { ProtocolId } from "../protocol/protocol.js";
import type { Scheme } from "../schemes/schemes.js";

/** What a merchant may do after a purchase. `not-enrolled` is of 1.0.2 alone, and `informational` of EMV. */
export type AllowedOutcome =
  "authenticated" | "attempted" | "not-enrolled" | "informational" | "unauthenticated" | "decline";

/** What is left to a merchant that got no result which it can trust. */
export const NO_CLAIM = ["unauthenticated", "decline"] satisfies AllowedOutcome[];

export function eciFor(outcome: AllowedOutcome, scheme: Scheme): string | undefined {
  const { authenticated, attempt, neither, informational } = scheme.eci;
  const ecis = { authenticated, attempted: attempt, "not-enrolled": attempt, informational, unauthenticated: neither };
  return outcome === "decline" ? undefined : ecis[outcome];
}

/** Whether the authorization must carry the purchase's CAVV or authenticationValue. */
export const needsProof = (outcome: AllowedOutcome): boolean => outcome === "authenticated" || outcome === "attempted";

export const mayCarryProof = (outcome: AllowedOutcome): boolean => needsProof(outcome) || outcome === "informational";

const PROOFS = {
  v1: { with: ", CAVV and XID", without: " and no CAVV" },
  v2: { with: " and the authenticationValue", without: " and no authenticationValue" },
};

export function describeOutcomes(outcomes: AllowedOutcome[], scheme: Scheme, protocol: ProtocolId): string {
  const proofOf = (outcome: AllowedOutcome): string =>
    needsProof(outcome) ? PROOFS[protocol].with : mayCarryProof(outcome) ? "" : PROOFS[protocol].without;
  return outcomes
    .map((each) => (each === "decline" ? each : `authorize with ECI ${eciFor(each, scheme)}${proofOf(each)}`))
    .join(", or ");
}
