import type { Finding } from "../../common/finding.js";
import type { Masker } from "../../masking/masker.js";
import { errorFor } from "../../protocol/v1/errors.js";
import type { Message } from "../../protocol/v1/message.js";
import { type Purchase, proofOf, type Result, scenarioOf } from "../../purchase/v1/purchase.js";
import { schemeFor } from "../../scenarios/v1/describe.js";
import type { Scenario } from "../../scenarios/v1/scenario.js";
import { acsFaultsOf, type Status } from "../../scenarios/v1/scenario.js";
import type { Attempt } from "../../verdict/attempt.js";
import { type Refusal, refusalOf } from "./refusal.js";

/** The result for a PAReq that is not served, if this one is not. */
export function refuse(pareq: Message | undefined, findings: Finding[], masker: Masker): Result | undefined {
  const refusal: Refusal | undefined =
    pareq?.type === "PAReq" ? refusalOf(findings) : { error: errorFor(findings) ?? { code: 2, detail: "Error" } };
  if (!refusal) return undefined;
  // The result is stored, and its detail may quote what was sent.
  if (refusal.error) return { error: { ...refusal.error, detail: masker.text(refusal.error.detail) } };
  const iReq = { ...refusal.iReq, detail: masker.text(refusal.iReq.detail) };
  return { status: "U", iReq, time: Date.now(), isPlanned: false };
}

/** The result once the cardholder is through. `reached` is the status that their dialog came to. */
export function decide(attempt: Attempt<Purchase>, pareq: Message, reached: Status): Result {
  const scenario = scenarioOf(attempt);
  const isPlanned = reached === (scenario.acs?.status ?? "Y");
  if (isPlanned && scenario.acs?.error) {
    return { error: { code: scenario.acs.error, detail: "The scenario asks for this Error." }, isPlanned };
  }
  const status = reached === "A" && pareq.version === "1.0.1" ? "U" : reached;
  if (status === "N" || status === "U") return { status, time: Date.now(), isPlanned };
  const card = attempt.card ?? "";
  const name = pareq.text("Merchant.name") ?? "";
  const cavv = attempt.state.cavv ?? schemeFor(scenario, card).createCryptogram(card, proofOf(scenario, status), name);
  return { status, time: Date.now(), cavv, isPlanned };
}

/** A cancelled purchase must not pass a case whose PARes was never sent, nor an attempt that 1.0.1 turned into U. */
export function playsTheCase(scenario: Scenario, result: Result): boolean {
  const isAboutItsDialog = Boolean(scenario.page?.dialog) && acsFaultsOf(scenario).length === 0;
  const lostItsAttempt =
    !result.error && result.status === "U" && scenario.acs?.status === "A" && scenario.plan !== null;
  return isAboutItsDialog || (Boolean(result.isPlanned) && !lostItsAttempt);
}
