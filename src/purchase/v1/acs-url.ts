import type { XmlContent } from "../../protocol/v1/xml/write.js";
import type { Behaviour } from "../../scenarios/v1/scenario.js";
import { ATTEMPT_ID_LENGTH } from "../../verdict/attempt.js";

/** The ACS URL names its attempt, so that even a PaReq that cannot be decoded counts for its case. */
export const REFERENCE = "ref";
const LARGE_REFERENCE = 2048;
/** What follows the reference in a URL with ampersands. */
export const MORE_PARAMETERS = { lang: "en", step: "1" };

export function referenceFor({ ds }: Behaviour, attemptId: string): string {
  return ds?.largeUrl ? attemptId.padEnd(LARGE_REFERENCE, "0123456789") : attemptId;
}

export function attemptIdIn(reference: string | undefined): string {
  return reference?.slice(0, ATTEMPT_ID_LENGTH) ?? "";
}

function acsUrlFor(behaviour: Behaviour, attemptId: string, baseUrl: string): string {
  const more = behaviour.ds?.ampersandUrl ? `&${new URLSearchParams(MORE_PARAMETERS)}` : "";
  const url = `${baseUrl}/PIT/ACS?${REFERENCE}=${referenceFor(behaviour, attemptId)}${more}`;
  return behaviour.ds?.acsHost ? Object.assign(new URL(url), { host: behaviour.ds.acsHost }).href : url;
}

/** What a VERes Y says after its version. The acctID is the attempt's id. */
export function invitationFor(behaviour: Behaviour, attemptId: string, baseUrl: string): XmlContent {
  const url = acsUrlFor(behaviour, attemptId, baseUrl);
  return { CH: { enrolled: "Y", acctID: attemptId }, url, protocol: "ThreeDSecure" };
}
