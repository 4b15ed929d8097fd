import type { Fields } from "../../protocol/v2/message.js";
import { schemeNameFor } from "../../scenarios/v2/describe.js";
import { type AresStatus, type EmvScenario, specialOutcomeOf } from "../../scenarios/v2/scenario.js";
import type { CavvResultCode } from "../../schemes/cavv.js";
import type { ValueKind } from "../../schemes/scheme.js";
import { SCHEMES, type Scheme, type SchemeName, schemeAsPlayed } from "../../schemes/schemes.js";
import type { AllowedOutcome } from "../../verdict/allowed-outcomes.js";
import { eciFor } from "../../verdict/allowed-outcomes.js";
import type { Accepted, Purchase } from "./purchase.js";
import { acceptedOf, scenarioOf } from "./purchase.js";

const OUTCOMES: Record<string, AllowedOutcome> = { Y: "authenticated", A: "attempted", I: "informational" };

function valueKindOf({ challenge }: EmvScenario, status: AresStatus): ValueKind | undefined {
  if (status === "Y") return "frictionless";
  if (status === "A") return "attempt";
  if (status === "I") return "exemption";
  if (status !== "C" && status !== "D") return undefined;
  if (challenge?.status === "A") return "attempt";
  if (status === "D") return "decoupled";
  return challenge?.trustList ? "trust-list" : "challenged";
}

/** The one value that a purchase with this ARes may come to need, if any. */
export function newValue(scenario: EmvScenario, status: AresStatus, card: string): Accepted["value"] {
  const special = status === (scenario.ares?.status ?? "Y") ? specialOutcomeOf(scenario) : undefined;
  const kind = special ?? valueKindOf(scenario, status);
  if (!kind) return undefined;
  const scheme = SCHEMES[schemeNameFor(scenario, card)];
  const proof = ["attempt", "exemption", "data-only"].includes(kind) ? "attempt" : "authenticated";
  return { text: scheme.createValue(card, kind), proof, eci: special && eciFor(special, scheme) };
}

export const schemeNameOf = (attempt: Purchase): SchemeName =>
  schemeNameFor(scenarioOf(attempt), attempt.card ?? undefined);

export const schemeOfPurchase = (attempt: Purchase): Scheme =>
  schemeAsPlayed(SCHEMES[schemeNameOf(attempt)], acceptedOf(attempt)?.value?.text);

/** The eci and the authenticationValue that go with a status, if any do. */
export function proofOf(status: string, scheme: SchemeName, value: Accepted["value"]): Fields {
  if (value?.eci) return { eci: value.eci, authenticationValue: value.text };
  const outcome = OUTCOMES[status];
  if (!outcome) return {};
  return { eci: eciFor(outcome, schemeAsPlayed(SCHEMES[scheme], value?.text)), authenticationValue: value?.text };
}

/** The result code that the scheme's network would give for a value in an authorization. */
export function validateValue(attempt: Purchase, sent: string, card: string): CavvResultCode {
  const computed = schemeOfPurchase(attempt).validateValue?.(Buffer.from(sent, "base64"), card);
  const value = acceptedOf(attempt)?.value;
  return computed ?? (sent !== value?.text ? "1" : value.proof === "authenticated" ? "2" : "3");
}
