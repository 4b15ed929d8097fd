import { randomUUID } from "node:crypto";
import { type Fields, idsOf } from "../../protocol/v2/message.js";
import { isAtLeast } from "../../protocol/v2/versions.js";
import { proofOf, schemeNameOf } from "../../purchase/v2/authentication-value.js";
import type { Challenge } from "../../purchase/v2/purchase.js";
import { type Purchase, type Result, resultOf, scenarioOf, versionOf } from "../../purchase/v2/purchase.js";
import { authenticationOf } from "../../purchase/v2/rendering.js";
import type { ChallengeFault } from "../../scenarios/v2/faults.js";
import { CHALLENGE_FAULTS } from "../../scenarios/v2/faults.js";
import { goesOn } from "../../scenarios/v2/scenario.js";
import { canShowCertificate } from "./forged-rreq.js";
import { rreqForDs } from "./issuer/rreq.js";
import { trustResult } from "./trust-prompt.js";

/** An RReq, and what its answer must be. */
export interface Rreq {
  fields: Fields;
  /** One that expects a `refusal` is sent with no client certificate. */
  expects: "rres" | "erro" | "refusal" | "any";
  /** The code of an Erro whose absence is a warning. */
  advises?: string;
}

/** The fault of the challenge's end, where the challenge ended as its scenario says. */
export function faultOf(attempt: Purchase): ChallengeFault | undefined {
  const scenario = scenarioOf(attempt);
  return (resultOf(attempt)?.isPlanned && goesOn(scenario) && scenario.challenge?.fault) || undefined;
}

function soundRreq(attempt: Purchase, challenge: Challenge, { status, reason, challengeCancel, erro }: Result): Fields {
  const { transaction, ares, screens, dialog, app, value } = challenge;
  const version = versionOf(attempt);
  const isDecoupled = ares.status === "D";
  return {
    messageType: "RReq",
    messageVersion: version,
    ...idsOf(transaction),
    sdkTransID: isAtLeast(version, "2.2.0") ? transaction.sdkTransID : undefined,
    messageCategory: transaction.messageCategory,
    transStatus: status,
    transStatusReason: reason,
    ...proofOf(status, schemeNameOf(attempt), value),
    ...authenticationOf(isDecoupled ? "decoupled" : screens, version),
    ...trustResult(attempt, status),
    interactionCounter: isDecoupled ? undefined : String(Math.min(dialog?.answers ?? 0, 99)).padStart(2, "0"),
    acsRenderingType: app?.acsRenderingType,
    challengeCancel,
    challengeErrorReporting: challengeCancel === "09" || challengeCancel === "10" ? erro : undefined,
  };
}

/** The RReqs of a result, in order: one, unless the scenario's fault says otherwise. */
export function rreqsFor(attempt: Purchase): Rreq[] {
  const { state } = attempt;
  if (state.phase !== "result") return [];
  const { result } = state;
  const fields = soundRreq(attempt, state, result);
  if (state.issuer) return [{ fields: rreqForDs(attempt, fields), expects: "rres" }];
  const sound: Rreq = { fields, expects: result.takesAnyAnswer ? "any" : "rres" };
  switch (faultOf(attempt)) {
    case "no-rreq":
      return [];
    case "rreq-other-id":
      return [{ fields: { ...fields, acsTransID: randomUUID() }, expects: "erro" }];
    case "rreq-no-value":
      return [{ fields: { ...fields, authenticationValue: undefined }, expects: "erro" }];
    case "rreq-no-certificate": {
      const forged = soundRreq(attempt, state, { status: "Y", isPlanned: true });
      return canShowCertificate(state) ? [{ fields: forged, expects: "refusal" }, sound] : [sound];
    }
    case "second-rreq": {
      const advises = isAtLeast(versionOf(attempt), "2.3.1") ? CHALLENGE_FAULTS["second-rreq"].erroSince231 : undefined;
      return [sound, { fields: soundRreq(attempt, state, { status: "Y", isPlanned: true }), expects: "any", advises }];
    }
    default:
      return [sound];
  }
}
