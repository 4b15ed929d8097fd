import { error, type Finding, isError, warning } from "../../common/finding.js";
import { buildErro, type ErroReason, faultFor } from "../../protocol/v2/erro.js";
import type { Fields } from "../../protocol/v2/message.js";
import type { Version } from "../../protocol/v2/versions.js";
import { isAtLeast } from "../../protocol/v2/versions.js";
import { broken, isTimeout } from "../../purchase/v2/challenge-results.js";
import {
  challengeOf,
  type Purchase,
  resultOf,
  scenarioOf,
  transactionOf,
  versionOf,
} from "../../purchase/v2/purchase.js";
import { setResult } from "../../purchase/v2/transitions.js";
import { describeAres } from "../../scenarios/v2/describe.js";
import { aresFaultOf } from "../../scenarios/v2/scenario.js";
import { meetUnlessError, wasAwaited } from "../../verdict/expectations.js";

export const UNKNOWN_TRANSACTION = error("transaction.unknown", "acsTransID", {
  message: "Neither the URL nor the message names a transaction that the ACS knows.",
  actual: "an unknown transaction",
  expected: "the acsURL and the acsTransID of an ARes with C",
  fix: "Use both just as the ARes gave them. A transaction is also gone once its run is deleted.",
});

export const OTHER_URL = error("creq.other-url", "acsURL", {
  message: "The CReq was posted to another URL than this transaction's acsURL.",
  actual: "another URL",
  expected: "the acsURL of this transaction's ARes",
  fix: "Take the acsURL from each ARes, whole. Do not keep it from one purchase to the next.",
});

/** Why the ACS does not take a CReq, whatever it says. */
export interface Refusal {
  fault: ErroReason;
  finding: Finding;
}

function refusal(make: typeof error, code: ErroReason["code"], rule: string, message: string, fix: string): Refusal {
  const finding = make(`creq.${rule}`, "messageType", { message, actual: "a CReq", expected: "no CReq", fix });
  return { fault: { code, detail: message }, finding };
}

export function refusalOf(attempt: Purchase, channel: "01" | "02"): Refusal | undefined {
  const { ares, transaction, dialog } = challengeOf(attempt) ?? {};
  const result = resultOf(attempt);
  const scenario = scenarioOf(attempt);
  if (ares?.status !== "C" || transaction?.deviceChannel !== channel) {
    const message = `This transaction had no ARes with C for ${channel === "01" ? "an app" : "a browser"}.`;
    return refusal(
      error,
      "305",
      "uninvited",
      message,
      "Start a challenge only after an ARes with C, in the AReq's channel.",
    );
  }
  if (aresFaultOf(scenario)?.must) {
    const inApp =
      "Verify acsSignedContent: its chain to the DS's root, its signature, and that sdkEphemPubKey is the SDK's own.";
    const message = `${describeAres(scenario)} A CReq came all the same.`;
    return refusal(
      error,
      "305",
      "untrusted",
      message,
      channel === "01" ? inApp : "Check each ARes, and start no challenge after a bad one.",
    );
  }
  if (wasAwaited(attempt, "erro")) {
    const fix = "Check each CRes's tag and acsCounterAtoS. After a bad one, send an Erro and end the challenge.";
    return refusal(error, "305", "after-bad-cres", "A CReq came after a CRes that the SDK had to refuse.", fix);
  }
  if (!result) return undefined;
  if (isTimeout(result)) {
    const fix = dialog ? "Answer each screen sooner." : "Send the first CReq as soon as the ARes has come.";
    return refusal(warning, "402", "late", "The CReq came after the challenge had timed out.", fix);
  }
  const fix = "Send no CReq after the end. A cardholder's reload can also cause this.";
  return refusal(warning, "315", "after-end", "The CReq came after the challenge had ended.", fix);
}

/** A browser may post its CReq again, as on a reload, but no other one. Only 2.3.1 says so. */
export function otherCreq(version: Version): Refusal {
  const fix = "Build the CReq once, and post the same one after a reload.";
  const make = isAtLeast(version, "2.3.1") ? error : warning;
  return refusal(make, "305", "differs", "A second CReq came, which differs from the first.", fix);
}

/** The Erro for a CReq, if it gets one. A challenge that is still open ends with it. */
export function refuseCreq(
  attempt: Purchase,
  creq: Fields,
  findings: Finding[],
  refused?: Refusal,
): Fields | undefined {
  if (refused) findings.push(refused.finding);
  const fault = refused?.fault ?? (findings.some(isError) ? faultFor(findings, versionOf(attempt)) : undefined);
  if (!fault) return undefined;
  const erro = buildErro(fault, "A", { messageType: "CReq", ...creq, ...transactionOf(attempt) });
  if (challengeOf(attempt)?.ares.status !== "C") return erro;
  for (const name of ["creq", "no-creq"] as const) meetUnlessError(attempt, name, findings);
  setResult(attempt, broken(attempt, false, erro));
  return erro;
}
