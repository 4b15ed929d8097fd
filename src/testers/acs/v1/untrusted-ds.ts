// The cases in which the simulator is a DS that no ACS may serve.

import { error, type Finding, warning } from "../../../common/finding.js";
import type { Simulator } from "../../../http/simulator.js";
import type { Exchange } from "../../../log/model.js";
import { UNTRUSTED_DS_TEXTS, type UntrustedDs } from "../../../scenarios/v1/issuer/acs-case.js";
import { neverReached, UNTRUSTED_DS } from "../connection.js";
import { type AcsAddress, type AcsCall, callAcs } from "./call-acs.js";

const FIXES: Record<UntrustedDs, string> = {
  expired: "Require a client certificate in the TLS handshake, and check its dates.",
  anonymous:
    "Take a VEReq over HTTPS only, and require a client certificate in the handshake. Asking for one is not enough.",
  foreign: "Verify the client certificate's signature against the DS's CA, and not only its names and dates.",
  "old-tls": "Take a VEReq over HTTPS only, with TLS 1.2 or later.",
};

/** Why the simulator cannot be this DS, if it cannot. */
export function whyNoUntrustedDs({ pki }: Simulator, untrustedDs: UntrustedDs, acsUrl: string): string | undefined {
  // To every other such DS, an ACS on plain HTTP does just what the case forbids.
  if (untrustedDs === "expired" && new URL(acsUrl).protocol === "http:")
    return "The ACS URL is http, so no client certificate can be presented.";
  return untrustedDs === "foreign" ? pki.whyMissing("foreign-client") : undefined;
}

function judgeRefusal(untrustedDs: UntrustedDs, { reading, failure, code, exchange }: AcsCall): Finding[] {
  const [{ rule, field }, fix] = [UNTRUSTED_DS[untrustedDs], FIXES[untrustedDs]];
  const why = { expected: "a refused connection", fix };
  if (/<VERes[\s>]/.test(reading?.xml ?? String(exchange.response?.body))) {
    const message = `The ACS served a DS that ${UNTRUSTED_DS_TEXTS[untrustedDs]}.`;
    return [error(`${rule}-accepted`, field, { ...why, message, actual: "a VERes" })];
  }
  if (failure && neverReached(code)) return [failure];
  if (!exchange.response) return [];
  const message = "The ACS gave no VERes, but it refused the DS only after the TLS handshake.";
  return [warning(`${rule}-late`, field, { ...why, message, actual: `HTTP ${exchange.status}` })];
}

function judgeControl({ reading, failure }: AcsCall): Finding[] {
  if (reading?.message?.type === "VERes") return [];
  const message = "The ACS gave no VERes to a valid certificate either, so its refusal shows nothing.";
  const fix = "Make the other VEReq cases pass first.";
  return [failure ?? error("acs.answer", "VERes", { message, actual: "no VERes", expected: "a VERes", fix })];
}

/** An ACS that is simply down must not pass, so the usual DS has to get through afterwards. */
export async function tryAsUntrustedDs(
  simulator: Simulator,
  untrustedDs: UntrustedDs,
  acs: AcsAddress,
  vereq: string,
): Promise<Exchange[]> {
  const refused = await callAcs(simulator, acs, vereq, UNTRUSTED_DS[untrustedDs].presents(simulator.pki));
  const control = await callAcs(simulator, acs, vereq);
  return [
    {
      ...refused.exchange,
      deliberate: `The DS ${UNTRUSTED_DS_TEXTS[untrustedDs]}.`,
      findings: judgeRefusal(untrustedDs, refused),
    },
    {
      ...control.exchange,
      note: control.exchange.note ?? "The same VEReq with a valid certificate.",
      findings: judgeControl(control),
    },
  ];
}
