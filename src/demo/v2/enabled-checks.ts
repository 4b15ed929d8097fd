import { type Finding, isError } from "../../common/finding.js";
import { LIMITS } from "../../common/limits.js";
import { decryptCRes } from "../../protocol/v2/jose/challenge.js";

/** The checks that are rules of the message layer, by the rules that each covers. */
const RULES = {
  "required fields": /^field\.missing$/,
  "field formats": /^field\.(format|items|length|type|empty|reserved)$/,
  "key given twice": /^field\.duplicate$/,
  "critical extension": /^extension\.critical$/,
  "transaction ids": /^transaction\.id$/,
  messageVersion: /^transaction\.version$/,
  "CRes counter": /^challenge\.counter$/,
};

/** Those that are a step of the 3DS Server or of the SDK. */
const STEPS = [
  "versions of the card's range",
  "3DS Method",
  "Method's notification",
  "result from the RReq alone",
  "first RReq alone",
  "repeated CRes",
  "signature",
  "chain",
  "own sdkEphemPubKey",
] as const;

export type CheckName = keyof typeof RULES | (typeof STEPS)[number];

/** How careful the merchant is. The product has only the careful one; its tests make careless ones. */
export interface EnabledChecks {
  checks: CheckName[];
  /** For an ARes or a CRes. */
  timerSeconds: number;
  decryptCRes: typeof decryptCRes;
}

export const ALL_CHECKS: EnabledChecks = {
  checks: [...(Object.keys(RULES) as CheckName[]), ...STEPS],
  timerSeconds: LIMITS.answerSeconds + 2,
  decryptCRes,
};

/** The errors that a merchant with this enabled notices. */
export function errorsNoticed({ checks }: EnabledChecks, findings: Finding[]): Finding[] {
  const skipped = Object.entries(RULES).filter(([name]) => !checks.some((check) => check === name));
  return findings.filter((finding) => isError(finding) && !skipped.some(([, rules]) => rules.test(finding.rule)));
}
