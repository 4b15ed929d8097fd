import { error, type Finding } from "../common/finding.js";
import type { Scheme } from "../schemes/schemes.js";

/** Each completes "In production, …". */
const IMPACTS = {
  lostSale: "this turns away a good customer.",
  fraud:
    "the goods would go to someone who failed or faked authentication, and the merchant would bear the chargeback.",
  falseClaim: "this claims a liability shift that the merchant does not have: expect a downgrade, and the chargeback.",
  lostShift: "the merchant would lose the liability shift that it had earned.",
  badData: "the acquirer may refuse or downgrade the authorization.",
  noAuthentication: "no purchase would be authenticated while the primary DS is down.",
  doubleCharge: "the cardholder would be charged twice.",
  overcharge: "the authentication would not cover the payment: expect a decline, or the chargeback.",
  wrongCurrency: "the cardholder would pay another sum than the one they agreed to.",
  refused: "the gateway would refuse this, and the shop's books would be wrong.",
  issuerDeclines: "the issuer may decline the payment.",
  unpaid: "the shop would take the answer to another request for this one's.",
};

export type BusinessImpact = keyof typeof IMPACTS;

/** The finding on a wrong outcome, with what it would cost. */
export function wrongOutcome(
  rule: string,
  field: string,
  problem: string,
  impact: BusinessImpact,
  why: Pick<Finding, "actual" | "expected" | "fix">,
): Finding {
  return error(`outcome.${rule}`, `Outcome.${field}`, {
    ...why,
    message: `${problem} In production, ${IMPACTS[impact]}`,
  });
}

/** The same for a wrong use of the gateway. */
export function wrongPayment(...[rule, field, ...rest]: Parameters<typeof wrongOutcome>): Finding {
  return { ...wrongOutcome(rule, field, ...rest), rule: `payment.${rule}`, field: `Payment.${field}` };
}

/** What an ECI costs that is none of the `allowed` ones. A shift is lost only where each of those earns one. */
export function impactOfEci(
  claimed: string | undefined,
  allowed: (string | undefined)[],
  { eci }: Scheme,
): BusinessImpact {
  const rank = (each: string | undefined): number => [eci.attempt, eci.authenticated].indexOf(each ?? "");
  if (allowed.every((each) => rank(claimed) > rank(each))) return "falseClaim";
  return allowed.every((each) => rank(each) >= 0) ? "lostShift" : "badData";
}
