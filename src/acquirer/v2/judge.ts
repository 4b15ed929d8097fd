import { type Finding, warning } from "../../common/finding.js";
import { maskerFor } from "../../http/record.js";
import type { Simulator } from "../../http/simulator.js";
import type { Attempt } from "../../log/model.js";
import { schemeNameOf } from "../../purchase/v2/authentication-value.js";
import { isEmvPurchase, type Purchase, scenarioOf } from "../../purchase/v2/purchase.js";
import { finish } from "../../purchase/v2/waiting.js";
import type { CavvResultCode } from "../../schemes/cavv.js";
import { SCHEMES } from "../../schemes/schemes.js";
import type { Claim, Judge, Judgement } from "../judge.js";
import { checkOutcome } from "./check-outcome.js";

function validate(attempt: Purchase, { cavv, pan }: Claim): CavvResultCode {
  const { values } = attempt.state;
  if (!cavv) return "";
  const scheme = schemeNameOf(attempt);
  if (scheme !== "mastercard") return SCHEMES[scheme].validateCryptogram(Buffer.from(cavv, "base64"), pan);
  // Mastercard's value is random here, so it can only be compared.
  return cavv === values?.Y ? "2" : cavv === values?.A ? "3" : "1";
}

const BEFORE_RESULT = ["creq", "challenge", "decoupled", "rres"];

/** A merchant whose challenge or RReq found the simulator gone is right to decline. It has not met the case, though. */
function excuseDecline(attempt: Purchase, findings: Finding[]): Finding[] {
  const { state, awaits } = attempt;
  const [finding] = findings;
  const lacksResult = BEFORE_RESULT.includes(awaits ?? "") || state.delivery?.isExcused;
  if (!lacksResult || !finding || !["outcome.early", "outcome.decision"].includes(finding.rule)) return findings;
  state.isOffPlan = true;
  state.delivery = { done: 0, ...state.delivery, isExcused: true };
  if (awaits === null) finish(attempt);
  const { field, actual, expected } = finding;
  const message = "The merchant declined a purchase during which the simulator was restarted.";
  return [warning("outcome.restart", field, { message, actual, expected, fix: "Repeat the case." })];
}

export const V2_JUDGE: Judge = {
  protocol: "v2",
  merchant: "3DS Server",
  takes: (attempt: Attempt) => isEmvPurchase(attempt) && attempt.card !== null && scenarioOf(attempt).hasOutcome,
  judge(simulator: Simulator, attempt: Purchase, claim: Claim): Judgement {
    const pan = maskerFor(simulator, attempt.run, attempt.card).card(claim.pan);
    const { areqAt } = attempt.state;
    const wasStopped = areqAt !== undefined && areqAt < simulator.startedAt;
    // A 3DS Server may give up on the DS and leave its connection open.
    if (attempt.awaits === "give-up" || attempt.awaits === "late-ares") {
      attempt.state.gaveUp = true;
      // A stop ends the wait for it, and so shows nothing of its timer.
      attempt.state.isOffPlan ||= wasStopped;
      finish(attempt);
    }
    const found = checkOutcome(attempt, { ...claim, pan });
    const findings = wasStopped && claim.decision === "decline" ? excuseDecline(attempt, found) : found;
    return { findings, cavvResult: validate(attempt, claim) };
  },
};
