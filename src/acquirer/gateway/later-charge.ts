// A charge that the merchant starts by itself, with a card that it has saved.

import type { Finding } from "../../common/finding.js";
import type { Simulator } from "../../http/simulator.js";
import { isSameCard } from "../../masking/masker.js";
import { needsProof } from "../../verdict/allowed-outcomes.js";
import type { Attempt } from "../../verdict/attempt.js";
import { wrongPayment } from "../../verdict/business-impact.js";
import { expectationOf, isOpen, meet } from "../../verdict/expectations.js";
import { isKnownAsPaid } from "../../verdict/ledger.js";
import type { Authorization } from "../../verdict/outcome.js";
import { attemptsWithCard } from "../match-purchase.js";
import { authenticationOf, termsOf } from "../purchase.js";
import { isVerification } from "../terms.js";

/**
 * Many a first payment is marked as recurring too, and a mark alone must not excuse a shop from the result of its
 * authentication. So a charge is a later one only where the purchase has been paid, or was made to save the card.
 */
export function isLaterCharge(purchase: Attempt, sent: Authorization): boolean {
  if (!sent.isMerchantInitiated || !isSameCard(sent.pan, purchase.card ?? "")) return false;
  const told = authenticationOf(purchase, sent);
  if (isVerification(termsOf(purchase), told, sent)) return false;
  if (isKnownAsPaid(purchase)) return true;
  const savesCard = expectationOf(purchase, "later-charge") !== undefined;
  if (sent.cavv) return savesCard && Boolean(told.isNonPayment);
  const wasApproved = purchase.payments.some(({ result, isAnswerLost }) => result === "approved" && !isAnswerLost);
  return wasApproved || (Boolean(told.allowed?.every(needsProof)) && (savesCard || Boolean(told.isNonPayment)));
}

export function checkLaterCharge({ cavv }: Authorization): Finding[] {
  if (!cavv) return [];
  const problem = "The merchant's later charge reuses an authentication value, which is good for one payment.";
  return [
    wrongPayment("value-reused", "cavv", problem, "issuerDeclines", {
      actual: cavv,
      expected: "no value, or that of a new 3RI authentication",
      fix: "Do not store the value. Send a later charge without one, or authenticate it by 3RI.",
    }),
  ];
}

/** A later charge may land on a 3RI purchase. The purchase that saved the card is the one that waits for it. */
export async function noteOnSavedCard(simulator: Simulator, { id, run, card }: Attempt): Promise<void> {
  const saved = attemptsWithCard(simulator, run, card ?? "").find(
    (each) => each.id !== id && isOpen(each, "later-charge"),
  );
  if (!saved) return;
  await simulator.log.change(saved, (current) => {
    meet(current, "later-charge");
    if (current.outcome === "due") current.outcome = "shared";
  });
}
