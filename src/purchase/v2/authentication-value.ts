import { randomBytes } from "node:crypto";
import type { Fields } from "../../protocol/v2/message.js";
import { schemeNameFor } from "../../scenarios/v2/describe.js";
import type { AresStatus, EmvScenario } from "../../scenarios/v2/scenario.js";
import type { CavvResultCode } from "../../schemes/cavv.js";
import type { SchemeName } from "../../schemes/schemes.js";
import { SCHEMES } from "../../schemes/schemes.js";
import type { AllowedOutcome } from "../../verdict/allowed-outcomes.js";
import { eciFor } from "../../verdict/allowed-outcomes.js";
import type { Accepted, Purchase } from "./purchase.js";
import { acceptedOf, scenarioOf } from "./purchase.js";

const OUTCOMES: Record<string, AllowedOutcome> = { Y: "authenticated", A: "attempted", I: "informational" };

/** Mastercard's has 21 bytes and begins with 0x90. How it is computed is not published. */
const mastercardValue = (): string => Buffer.concat([Buffer.of(0x90), randomBytes(20)]).toString("base64");

/** The one value that a purchase with this ARes may come to need, if any. */
export function newValue(scenario: EmvScenario, status: AresStatus, card: string): Accepted["value"] {
  const isChallenge = status === "C" || status === "D";
  if (!isChallenge && !OUTCOMES[status]) return undefined;
  const isAttempt = isChallenge ? scenario.challenge?.status === "A" : status !== "Y";
  const proof = isAttempt ? "attempt" : "authenticated";
  const scheme = schemeNameFor(scenario, card);
  return {
    text: scheme === "mastercard" ? mastercardValue() : SCHEMES[scheme].createCryptogram(card, proof, ""),
    proof,
  };
}

export const schemeNameOf = (attempt: Purchase): SchemeName =>
  schemeNameFor(scenarioOf(attempt), attempt.card ?? undefined);

/** The eci and the authenticationValue that go with a status, if any do. */
export function proofOf(status: string, scheme: SchemeName, value: Accepted["value"]): Fields {
  const outcome = OUTCOMES[status];
  return outcome ? { eci: eciFor(outcome, SCHEMES[scheme]), authenticationValue: value?.text } : {};
}

/** The result code that the scheme's network would give for a value in an authorization. */
export function validateValue(attempt: Purchase, sent: string, card: string): CavvResultCode {
  const scheme = schemeNameOf(attempt);
  if (scheme !== "mastercard") return SCHEMES[scheme].validateCryptogram(Buffer.from(sent, "base64"), card);
  // Mastercard's value is random here, so it can only be compared.
  const value = acceptedOf(attempt)?.value;
  return sent !== value?.text ? "1" : value.proof === "authenticated" ? "2" : "3";
}
