import { createHash } from "node:crypto";

export const METHOD_PATH = "/3DS2/Method";
export const BROWSER_ACS_PATH = "/3DS2/ACS";
export const APP_ACS_PATH = "/3DS2/ACS-app";
export const BANK_APP_PATH = "/3DS2/ACS-bank-app";
export const CARDHOLDER_PATH = "/3DS2/ACS-cardholder";

/** The Method's data has no card, so its URL names the run and the case. */
export const CASE_PARAMETER = "case";

export const methodUrlFor = (baseUrl: string, run: string, caseId: string): string =>
  `${baseUrl}${METHOD_PATH}/${run}?${CASE_PARAMETER}=${caseId}`;

const NEW_ORIGINS = "127.21.";

/**
 * The simulator's base URL at an origin that no shop has listed. It is an address on loopback, since a 3DS Server may
 * refuse a whole PRes for a made-up domain. The tester's browser passes its requests on.
 */
export function atNewOrigin(baseUrl: string, seed: string): string {
  const [high = 0, low = 0] = createHash("sha256").update(seed).digest();
  const url = Object.assign(new URL(baseUrl), { hostname: `${NEW_ORIGINS}${high}.${(low % 254) + 1}` });
  return url.href.replace(/\/$/, "");
}

export const isNewOrigin = ({ hostname }: URL): boolean => hostname.startsWith(NEW_ORIGINS);

/** An acsURL names its attempt, so that even a CReq that cannot be decoded is logged under its case. */
export const acsUrlFor = (baseUrl: string, path: string, attemptId: string): string => `${baseUrl}${path}/${attemptId}`;
