import { DEFAULT_LINK } from "../../clients/v2/link.js";
import { SIGNED_CONTENT_CHECKS } from "../../clients/v2/sdk.js";
import { type Finding, isError } from "../../common/finding.js";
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

/** The checks that are a step of the 3DS Server or of the SDK. */
const STEPS = [
  "versions of the card's range",
  "3DS Method",
  "Method's notification",
  "result from the RReq alone",
  "first RReq alone",
  "repeated CRes",
  "schemes' required data",
  "challenge indicator",
  "recurring indicator",
  "ECI as given",
  "value of an exemption",
  "dsTransID in the authorization",
  "whole acsURL",
  ...SIGNED_CONTENT_CHECKS,
  "links in acsHTML",
  "threeDSRequestorAppURL",
] as const;

export type CheckName = keyof typeof RULES | (typeof STEPS)[number];

/** The product enables every check. Its tests leave some out, to show that the cases catch a merchant without them. */
export interface EnabledChecks {
  checks: CheckName[];
  /** How long to wait for an ARes or a CRes. */
  timerSeconds: number;
  decryptCRes: typeof decryptCRes;
}

export const ALL_CHECKS: EnabledChecks = {
  checks: [...(Object.keys(RULES) as CheckName[]), ...STEPS],
  timerSeconds: DEFAULT_LINK.timerSeconds,
  decryptCRes,
};

/** The errors that the enabled checks find. */
export function errorsNoticed({ checks }: EnabledChecks, findings: Finding[]): Finding[] {
  const skipped = Object.entries(RULES).filter(([name]) => !checks.some((check) => check === name));
  return findings.filter((finding) => isError(finding) && !skipped.some(([, rules]) => rules.test(finding.rule)));
}
