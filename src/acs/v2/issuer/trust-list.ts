// The trust list's fields, which 2.3.1 renamed.
import type { Fields } from "../../../protocol/v2/message.js";
import { isAtLeast, type Version } from "../../../protocol/v2/versions.js";

export const TRUST_QUESTION = "Do not ask me again at this merchant";
const SET_BY_ACS = "03";

export function trustStatus(version: Version, status: string): Fields {
  const name = isAtLeast(version, "2.3.1") ? "trustListStatus" : "whiteListStatus";
  return { [name]: status, [`${name}Source`]: SET_BY_ACS };
}

export const trustQuestion = (version: Version): Fields => ({
  [isAtLeast(version, "2.3.1") ? "trustListInfoText" : "whitelistingInfoText"]: TRUST_QUESTION,
});

export const agreesToTrust = (creq: Fields): boolean => (creq.trustListDataEntry ?? creq.whitelistingDataEntry) === "Y";
