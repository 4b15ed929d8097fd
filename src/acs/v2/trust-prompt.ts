// A scenario's challenge that offers to put the merchant on the trust list.
import type { Fields } from "../../protocol/v2/message.js";
import { challengeOf, type Purchase, scenarioOf, versionOf } from "../../purchase/v2/purchase.js";
import { trustStatus } from "./issuer/trust-list.js";

export const hasTrustPrompt = (attempt: Purchase): boolean => scenarioOf(attempt).challenge?.trustList === true;

/** What the RReq says of it. Only a cardholder who was authenticated can list a merchant. */
export function trustResult(attempt: Purchase, status: string): Fields {
  if (!hasTrustPrompt(attempt)) return {};
  return trustStatus(versionOf(attempt), status === "Y" && challengeOf(attempt)?.dialog?.trusts ? "Y" : "N");
}
