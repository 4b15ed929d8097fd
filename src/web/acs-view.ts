import type { X509Certificate } from "node:crypto";
import { parseCertificates } from "../pki/credential.js";
import { acsCaseOf, isAcsTest } from "../purchase/v1/acs-test.js";
import { canRepeatHandOff } from "../testers/acs/v1/hand-off.js";
import { isEmvAcsTest } from "../testers/acs/v2/state.js";
import type { Attempt } from "../verdict/attempt.js";
import { purchaseRowsOf } from "./emv-acs-by-hand.js";

/** What the attempt's page shows of an ACS test. */
export interface AcsView {
  /** Trusted for its signatures, besides the simulator's own. */
  roots: X509Certificate[];
  /** Further rows for the list of facts. */
  facts: [name: string, value: string][];
  /** For views/parts/acs-steps.eta. */
  steps?: object;
}

const rootsIn = (pem: string | undefined): X509Certificate[] => (pem ? parseCertificates(pem, "signingRoots") : []);

export function acsViewOf(attempt: Attempt): AcsView {
  if (isEmvAcsTest(attempt)) {
    const steps = { purchases: purchaseRowsOf(attempt), isByHand: !attempt.state.isUnattended };
    return { roots: rootsIn(attempt.state.signingRoots), facts: [], steps };
  }
  if (!isAcsTest(attempt)) return { roots: [], facts: [] };
  const { signingRoots, returned, vcms } = attempt.state;
  return {
    roots: rootsIn(signingRoots),
    facts: vcms
      ? [
          ["Authorization source", vcms.authorizationSource],
          ["Response code", vcms.responseCode],
          ["CAVV result", `${vcms.cavvResult} (${vcms.meaning})`],
        ]
      : [],
    steps: {
      cavvKeys: returned?.cavv && !vcms && acsCaseOf(attempt).cavvKeys,
      canSendAgain: canRepeatHandOff(attempt),
    },
  };
}
