// The cases in which the simulator is a DS that no ACS may serve.
import { error, type Finding, warning } from "../../../common/finding.js";
import type { Simulator } from "../../../http/simulator.js";
import type { Exchange } from "../../../log/model.js";
import type { Pki } from "../../../pki/pki.js";
import { STRANGERS, type Stranger } from "../../../scenarios/v1/issuer/acs-case.js";
import { type AcsAddress, type AcsCall, callAcs, type Presented } from "./call-acs.js";

interface Disguise {
  /** The start of its findings' rules. */
  rule: string;
  field: string;
  fix: string;
  presents(pki: Pki): Presented;
}

const FIELD = "Client certificate";
const DISGUISES: Record<Stranger, Disguise> = {
  expired: {
    rule: "acs.expired",
    field: FIELD,
    fix: "Require a client certificate in the TLS handshake, and check its dates.",
    presents: (pki) => pki.tlsIdentity("expired-client"),
  },
  anonymous: {
    rule: "acs.anonymous",
    field: FIELD,
    fix: "Take a VEReq over HTTPS only, and require a client certificate in the handshake. Asking for one is not enough.",
    presents: () => ({}),
  },
  foreign: {
    rule: "acs.foreign",
    field: FIELD,
    fix: "Verify the client certificate's signature against the DS's CA, and not only its names and dates.",
    presents: (pki) => pki.tlsIdentity("foreign-client"),
  },
  "old-tls": {
    rule: "acs.old-tls",
    field: "TLS version",
    fix: "Take a VEReq over HTTPS only, with TLS 1.2 or later.",
    // OpenSSL offers these versions only at its lowest security level.
    presents: (pki) => ({
      ...pki.tlsIdentity("client"),
      minVersion: "TLSv1",
      maxVersion: "TLSv1.1",
      ciphers: "DEFAULT:@SECLEVEL=0",
    }),
  },
};

/** Why the simulator cannot be this DS, if it cannot. */
export function whyNoStranger({ pki }: Simulator, stranger: Stranger, acsUrl: string): string | undefined {
  // To every other stranger, an ACS on plain HTTP does just what the case forbids.
  if (stranger === "expired" && new URL(acsUrl).protocol === "http:")
    return "The ACS URL is http, so no client certificate can be presented.";
  return stranger === "foreign" ? pki.whyMissing("foreign-client") : undefined;
}

function judgeRefusal(stranger: Stranger, { reading, failure, code, exchange }: AcsCall): Finding[] {
  const { rule, field, fix } = DISGUISES[stranger];
  const why = { expected: "a refused connection", fix };
  if (/<VERes[\s>]/.test(reading?.xml ?? String(exchange.response?.body))) {
    const message = `The ACS served a DS that ${STRANGERS[stranger]}.`;
    return [error(`${rule}-accepted`, field, { ...why, message, actual: "a VERes" })];
  }
  // The ACS never saw the stranger, or never judged it.
  if (failure && /ECONNREFUSED|ETIMEDOUT|EHOSTUNREACH|ENETUNREACH|ENOTFOUND|EAI_AGAIN|NO_PROTOCOLS/.test(code ?? ""))
    return [failure];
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
export async function tryAsStranger(
  simulator: Simulator,
  stranger: Stranger,
  acs: AcsAddress,
  vereq: string,
): Promise<Exchange[]> {
  const refused = await callAcs(simulator, acs, vereq, DISGUISES[stranger].presents(simulator.pki));
  const control = await callAcs(simulator, acs, vereq);
  return [
    { ...refused.exchange, deliberate: `The DS ${STRANGERS[stranger]}.`, findings: judgeRefusal(stranger, refused) },
    {
      ...control.exchange,
      note: control.exchange.note ?? "The same VEReq with a valid certificate.",
      findings: judgeControl(control),
    },
  ];
}
