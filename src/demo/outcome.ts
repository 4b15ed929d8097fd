import type { OutcomeResult } from "../acquirer/outcome.js";
import type { Outcome } from "../acquirer/outcome-schema.js";

/** What the merchant does with a purchase, and why. */
export interface Decision extends Pick<Outcome, "decision" | "eci" | "cavv" | "xid"> {
  reason: string;
}

export interface OrderOutcome extends Decision {
  /** The simulator's verdict on the decision. Absent for a non-payment, which reports none. */
  judged?: OutcomeResult;
}

export function describeOutcome({ decision, eci, cavv, reason, judged }: OrderOutcome, proofName: string): string {
  if (!judged) return `There was nothing to pay. ${reason}`;
  const authorized = `Authorized with ECI ${eci}${cavv ? ` and the ${proofName}` : ""}`;
  return `${decision === "decline" ? "Declined" : authorized}. ${reason}`;
}
