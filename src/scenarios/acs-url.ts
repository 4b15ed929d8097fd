import { ATTEMPT_ID_LENGTH } from "../log/attempts.js";
import type { Behaviour } from "./scenario.js";

/** The ACS URL names its attempt, so that even a PaReq that cannot be decoded is filed under its case. */
export const REFERENCE = "ref";
const LARGE_REFERENCE = 2048;

export function referenceFor({ ds }: Behaviour, attemptId: string): string {
  return ds?.largeUrl ? attemptId.padEnd(LARGE_REFERENCE, "0123456789") : attemptId;
}

export function attemptIdIn(reference: string | undefined): string {
  return reference?.slice(0, ATTEMPT_ID_LENGTH) ?? "";
}

export function acsUrlFor(behaviour: Behaviour, attemptId: string, baseUrl: string): string {
  const url = `${baseUrl}/PIT/ACS?${REFERENCE}=${referenceFor(behaviour, attemptId)}`;
  return behaviour.ds?.acsHost ? Object.assign(new URL(url), { host: behaviour.ds.acsHost }).href : url;
}
