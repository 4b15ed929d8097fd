import { type Finding, NOTHING, warning } from "../../common/finding.js";
import { textOf } from "../../protocol/v2/message.js";
import { schemeNameOf } from "../../purchase/v2/authentication-value.js";
import type { Purchase } from "../../purchase/v2/purchase.js";
import { describeOutcomes, eciFor, needsProof } from "../../scenarios/v2/describe.js";
import { type AllowedOutcome, DEVICE_CHANNELS } from "../../scenarios/v2/faults.js";
import { SCHEMES } from "../../schemes/schemes.js";
import { costOfEci, wrong } from "../../verdict/business-impact.js";
import type { Claim } from "../judge.js";
import { adviceFor, dutiesNow } from "./duties.js";

const NON_PAYMENT = warning("outcome.non-payment", "Outcome.decision", {
  message: "The authorization rests on a non-payment authentication, which gives a payment no liability shift.",
  actual: "messageCategory 02",
  expected: "messageCategory 01 for a payment",
  fix: "Use category 02 only to add or check a card.",
});

function checkProof({ state: { value, transaction } }: Purchase, { cavv, dsTransID }: Claim): Finding[] {
  const findings: Finding[] = [];
  if (cavv !== value) {
    const problem = cavv
      ? "The authenticationValue is not that of this purchase."
      : "The authorization has no authenticationValue.";
    const fix = "Pass on the authenticationValue of this purchase's ARes or RReq, unchanged.";
    findings.push(
      wrong("cavv", "authenticationValue", problem, "lostShift", {
        actual: cavv ?? NOTHING,
        expected: value ?? NOTHING,
        fix,
      }),
    );
  }
  const expected = textOf(transaction, "dsTransID") ?? NOTHING;
  if (dsTransID && dsTransID.toLowerCase() !== expected) {
    const why = { actual: dsTransID, expected, fix: "Pass on the dsTransID of this purchase's ARes, and no other id." };
    findings.push(wrong("ds-trans-id", "dsTransID", "The dsTransID is not that of this purchase.", "lostShift", why));
  }
  const isNonPayment = transaction.messageCategory === "02" && transaction.deviceChannel !== DEVICE_CHANNELS["3ri"];
  return isNonPayment ? [...findings, NON_PAYMENT] : findings;
}

function checkAgainst(duties: AllowedOutcome[], attempt: Purchase, claim: Claim): Finding[] {
  const scheme = schemeNameOf(attempt);
  const why = (actual: string): Pick<Finding, "actual" | "expected" | "fix"> => ({
    actual,
    expected: describeOutcomes(duties, scheme),
    fix: adviceFor(attempt),
  });
  if (claim.decision === "decline") {
    const problem = "The merchant declined a purchase that it should authorize.";
    return duties.includes("decline") ? [] : [wrong("decision", "decision", problem, "lostSale", why("decline"))];
  }
  const allowed = duties.filter((duty) => duty !== "decline");
  if (allowed.length === 0)
    return [
      wrong(
        "decision",
        "decision",
        "The merchant authorized a purchase that it must decline.",
        "fraud",
        why("authorize"),
      ),
    ];
  const sameEci = allowed.filter((duty) => eciFor(duty, scheme) === claim.eci);
  if (sameEci.length === 0) {
    const cost = costOfEci(
      claim.eci,
      allowed.map((duty) => eciFor(duty, scheme)),
      SCHEMES[scheme],
    );
    const problem = claim.eci ? `The authorization has ECI ${claim.eci}.` : "The authorization has no ECI.";
    return [wrong("eci", "eci", problem, cost, why(claim.eci ?? NOTHING))];
  }
  if (!claim.cavv && !sameEci.every(needsProof)) return [];
  if (sameEci.some((duty) => duty !== "unauthenticated")) return checkProof(attempt, claim);
  const problem = "The authorization has an authenticationValue that no valid message gave.";
  return [wrong("cavv", "authenticationValue", problem, "falseClaim", why(claim.cavv ?? ""))];
}

/** Holds a claim against what the merchant must do after this purchase. */
export function checkOutcome(attempt: Purchase, claim: Claim): Finding[] {
  const cost = claim.decision === "decline" ? "lostSale" : "fraud";
  if (attempt.state.isAuthorized) {
    // Declining a repeated post is just what a merchant should do.
    if (claim.decision === "decline") return [];
    const fix = "Mark a purchase as done when it is authorized, and ignore any further CRes or RReq.";
    const why = { actual: "a second authorization", expected: "one", fix };
    return [wrong("repeated", "decision", "One purchase was authorized twice.", "doubleCharge", why)];
  }
  if (claim.pan !== attempt.card) {
    const why = {
      actual: claim.pan,
      expected: attempt.card ?? NOTHING,
      fix: "Authorize the card that was authenticated.",
    };
    return [wrong("pan", "pan", "This id is that of a purchase with another card.", "falseClaim", why)];
  }
  if (attempt.awaits === "v1-fallback") {
    const fix = "After an ARes with U and reason 13, send a 1.0.2 VEReq for the same card, to the same run.";
    const why = { actual: `${claim.decision} after the ARes`, expected: "an outcome after 1.0.2", fix };
    const problem = "The merchant did not fall back to 1.0.2.";
    return [wrong("no-fallback", "decision", problem, cost === "fraud" ? "lostShift" : cost, why)];
  }
  const duties = dutiesNow(attempt);
  if (duties) return checkAgainst(duties, attempt, claim);
  const fix = "Send the AReq, and after an ARes with C or D wait for the RReq.";
  const why = { actual: `${claim.decision} before any result`, expected: "an outcome after the result", fix };
  return [wrong("early", "decision", "The merchant decided before the issuer had.", cost, why)];
}
