import type { ProtocolId } from "../protocol/protocol.js";
import type { Scheme } from "../schemes/schemes.js";

/**
 * What a merchant may do after a purchase. `not-enrolled` is of 1.0.2 alone. These are of EMV: `informational` and
 * `exempted` follow status I, where only the second must carry the value; `recurring` and `data-only` have a scheme's own ECI.
 */
export type AllowedOutcome =
  | "authenticated"
  | "attempted"
  | "not-enrolled"
  | "informational"
  | "exempted"
  | "recurring"
  | "data-only"
  | "unauthenticated"
  | "decline";

/** What is left to a merchant that got no result which it can trust. */
export const NO_CLAIM = ["unauthenticated", "decline"] satisfies AllowedOutcome[];

export function eciFor(outcome: AllowedOutcome, scheme: Scheme): string | undefined {
  const { authenticated, attempt, neither, informational, recurring } = scheme.eci;
  const ecis = {
    authenticated,
    attempted: attempt,
    "not-enrolled": attempt,
    informational,
    exempted: informational,
    recurring,
    "data-only": scheme.dataOnly?.eci ?? neither,
    unauthenticated: neither,
  };
  return outcome === "decline" ? undefined : ecis[outcome];
}

const WITH_PROOF: AllowedOutcome[] = ["authenticated", "attempted", "exempted", "recurring", "data-only"];

/** Whether the authorization must carry the purchase's CAVV or authenticationValue. */
export const needsProof = (outcome: AllowedOutcome): boolean => WITH_PROOF.includes(outcome);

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
