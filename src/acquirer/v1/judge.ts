import { maskerFor } from "../../http/record.js";
import type { Simulator } from "../../http/simulator.js";
import type { Attempt } from "../../log/model.js";
import { isPurchase, type Purchase, scenarioOf } from "../../purchase/v1/purchase.js";
import { schemeFor } from "../../scenarios/v1/describe.js";
import type { Claim, Judge, Judgement } from "../judge.js";
import { checkOutcome } from "./check-outcome.js";

export const V1_JUDGE: Judge = {
  protocol: "v1",
  merchant: "MPI",
  takes: isPurchase,
  judge(simulator: Simulator, attempt: Attempt<Purchase>, claim: Claim): Judgement {
    const masker = maskerFor(simulator, attempt.run, attempt.card);
    const scheme = schemeFor(scenarioOf(attempt), attempt.card ?? claim.pan);
    const cavvResult = claim.cavv ? scheme.validateCryptogram(Buffer.from(claim.cavv, "base64"), claim.pan) : "";
    const findings = checkOutcome(attempt, { ...claim, pan: masker.card(claim.pan) }, scheme, cavvResult);
    if (attempt.awaits === "slow-answer") attempt.state.hadNoVeres = true;
    // An outcome ends the wait for the DS, also where the MPI leaves its connection open.
    if (attempt.awaits === "slow-answer" || attempt.awaits === "hang-up") attempt.awaits = null;
    return { findings, cavvResult };
  },
};
