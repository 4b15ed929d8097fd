import { randomBytes } from "node:crypto";
import type { Fields } from "../../protocol/v2/message.js";
import { eciFor, schemeNameFor } from "../../scenarios/v2/describe.js";
import type { AllowedOutcome } from "../../scenarios/v2/faults.js";
import { SCHEMES, type SchemeName } from "../../schemes/schemes.js";
import { type EmvPurchase, type Purchase, scenarioOf } from "./purchase.js";

const CLAIMS: Record<string, AllowedOutcome> = { Y: "authenticated", A: "attempted", I: "informational" };

/** Mastercard's has 21 bytes and begins with 0x90. How it is computed is not published. */
const mastercardValue = (): string => Buffer.concat([Buffer.of(0x90), randomBytes(20)]).toString("base64");

export function newValues(scheme: SchemeName, card: string): EmvPurchase["values"] {
  if (scheme === "mastercard") return { Y: mastercardValue(), A: mastercardValue() };
  const { createCryptogram } = SCHEMES[scheme];
  return { Y: createCryptogram(card, "authenticated", ""), A: createCryptogram(card, "attempt", "") };
}

export const schemeNameOf = (attempt: Purchase): SchemeName =>
  schemeNameFor(scenarioOf(attempt), attempt.card ?? undefined);

/** The eci and the authenticationValue that go with a status, if any do. */
export function proofOf(attempt: Purchase, status: string): Fields & { authenticationValue?: string } {
  const duty = CLAIMS[status];
  if (!duty) return {};
  const authenticationValue = attempt.state.values?.[status === "Y" ? "Y" : "A"];
  return { eci: eciFor(duty, schemeNameOf(attempt)), authenticationValue };
}
