// What the 3DS Server's link to the DS and the SDK's link to the ACS have in common.
import { type Finding, isError } from "../../common/finding.js";
import { LIMITS } from "../../common/limits.js";
import type { TlsOptions } from "../../http/client.js";
import { buildErro, faultFor } from "../../protocol/v2/erro.js";
import { type Fields, idsOf } from "../../protocol/v2/message.js";
import { isVersion } from "../../protocol/v2/versions.js";

export interface LinkOptions {
  tls: TlsOptions;
  /** How long to wait for an ARes or a CRes. */
  timerSeconds: number;
  /** Picks the findings for which a reply is refused with an Erro. */
  errorsIn(findings: Finding[]): Finding[];
}

export const DEFAULT_LINK: LinkOptions = {
  tls: {},
  timerSeconds: LIMITS.answerSeconds + 2,
  errorsIn: (findings) => findings.filter(isError),
};

/** The Erro that refuses a message, if it has errors. It names the transaction as its sender knows it, in `known`. */
export function erroAbout(fields: Fields, errors: Finding[], known: Fields, sender: "S" | "C"): Fields | undefined {
  const messageVersion = [known.messageVersion, fields.messageVersion].find(isVersion);
  const fault = faultFor(errors, messageVersion);
  return fault && buildErro(fault, sender, { ...fields, ...idsOf(known), messageVersion });
}
