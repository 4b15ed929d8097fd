// Which cases bind an issuer depends on its region and on what its ACS offers.
import type { Attempt } from "../../../verdict/attempt.js";
import type { AcsCase, Feature, Region } from "./acs-case.js";

/** What a tester says of an ACS. Each attempt of an ACS case keeps it in its state. */
export interface Issuer {
  features: Feature[];
  region?: Region;
  /** Its cardholders type neither a password nor a code. */
  appOnly?: boolean;
}

export function isOfAnotherRegion({ region }: AcsCase, issuer: Issuer): boolean {
  return region !== undefined && issuer.region !== undefined && region !== issuer.region;
}

function comesWithFeatureOf({ feature, comesWithFeature }: AcsCase, { features }: Issuer): boolean {
  return Boolean(comesWithFeature && feature && features.includes(feature));
}

/** A profile that the first release (log schema 1) could read keeps the required cases that it had there. */
export function isRequiredOf(acsCase: AcsCase, issuer: Issuer): boolean {
  if (acsCase.needsSecret && issuer.appOnly) return false;
  if (!issuer.region && !issuer.appOnly) return acsCase.required;
  return (acsCase.required || comesWithFeatureOf(acsCase, issuer)) && !isOfAnotherRegion(acsCase, issuer);
}

const issuerOf = ({ state }: Attempt): Issuer | undefined =>
  (state as Partial<Issuer> | null)?.features ? (state as Issuer) : undefined;

/** `latest` holds the latest attempt of each case that the run has tried. */
export function isRequiredInRun(acsCase: AcsCase, latest: Attempt[]): boolean {
  if (!acsCase.region && !acsCase.comesWithFeature && !acsCase.needsSecret) return acsCase.required;
  const told = latest.toSorted((a, b) => b.startedAt - a.startedAt).flatMap((attempt) => issuerOf(attempt) ?? []);
  const issuer = told.find(({ region, appOnly }) => region || appOnly);
  if (issuer) return isRequiredOf(acsCase, issuer);
  const wasTried = latest.some(({ caseId }) => caseId === acsCase.id);
  return acsCase.required || (wasTried && told[0] !== undefined && comesWithFeatureOf(acsCase, told[0]));
}
