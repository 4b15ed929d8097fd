// How the simulator calls an ACS under test, in either protocol.

import type { SecureContextOptions } from "node:tls";
import type { Finding } from "../../common/finding.js";
import { error } from "../../common/finding.js";
import { hostOf, isLoopback } from "../../common/urls.js";
import { codeOf, messageOf } from "../../common/user-error.js";
import type { Guard } from "../../http/allowed-hosts.js";
import type { TlsOptions } from "../../http/client.js";
import type { Trust } from "../../http/client-context.js";
import { clientContext, rootsOf } from "../../http/client-context.js";
import type { Settings } from "../../http/settings.js";
import type { Pki } from "../../pki/pki.js";

export const acsGuard = ({ allowAcs }: Settings): Guard => ({ hosts: allowAcs, flag: "--allow-acs" });

/** What the DS shows of itself in the handshake, where that is not its usual certificate. */
export type Presented = Pick<SecureContextOptions, "cert" | "key" | "minVersion" | "maxVersion" | "ciphers">;

/** No public CA certifies a loopback name, and their list is slow to load. */
export function trustFor(url: string, tlsRoots: string | undefined): Trust {
  return { roots: tlsRoots ? [tlsRoots] : [], hasPublicRoots: !isLoopback(hostOf(url)) };
}

export function tlsFor(pki: Pki, url: string, tlsRoots: string | undefined, presented?: Presented): TlsOptions {
  const trust = trustFor(url, tlsRoots);
  return presented ? { ca: rootsOf(pki.tlsCa, trust), ...presented } : { secureContext: clientContext(pki, trust) };
}

const FIELD = "Client certificate";

/** Each kind of DS that no ACS may serve: the start of its findings' rules, their field, and what it presents. */
export const UNTRUSTED_DS = {
  expired: { rule: "acs.expired", field: FIELD, presents: (pki) => pki.tlsIdentity("expired-client") },
  anonymous: { rule: "acs.anonymous", field: FIELD, presents: () => ({}) },
  foreign: { rule: "acs.foreign", field: FIELD, presents: (pki) => pki.tlsIdentity("foreign-client") },
  "old-tls": {
    rule: "acs.old-tls",
    field: "TLS version",
    // OpenSSL offers these versions only at its lowest security level.
    presents: (pki) => ({
      ...pki.tlsIdentity("client"),
      minVersion: "TLSv1",
      maxVersion: "TLSv1.1",
      ciphers: "DEFAULT:@SECLEVEL=0",
    }),
  },
} satisfies Record<string, { rule: string; field: string; presents(pki: Pki): Presented }>;

/** Whether a connection failed before the ACS could see or judge its caller. Such a failure is no refusal. */
export const neverReached = (code: string | undefined): boolean =>
  /ECONNREFUSED|ETIMEDOUT|EHOSTUNREACH|ENETUNREACH|ENOTFOUND|EAI_AGAIN|NO_PROTOCOLS/.test(code ?? "");

const ADVICE: [code: RegExp, fix: string][] = [
  [/ECONNREFUSED|EHOSTUNREACH|ENETUNREACH/, "Start the ACS, and check the host and the port of its URL."],
  [/ENOTFOUND|EAI_AGAIN/, "Check the host name. It must resolve where the simulator runs."],
  [/ALTNAME/, "Use a host name that the ACS's TLS certificate covers."],
  [/SELF_SIGNED|UNABLE_TO|^CERT_/, "Give the root of the ACS's TLS certificate, or let the simulator issue it one."],
  [/ETIMEDOUT/, "The ACS must answer sooner."],
];
const USUAL_ADVICE =
  "Check that the URL's scheme is right, and that the ACS trusts /certs/tls-ca.pem for client certificates.";

export function unreachable(url: string, cause: unknown): Finding {
  const reason = messageOf(cause).trim();
  const fix = ADVICE.find(([code]) => code.test(codeOf(cause)))?.[1] ?? USUAL_ADVICE;
  return error("acs.unreachable", "Connection", {
    message: `The ACS at ${url} gave no answer: ${reason}.`,
    actual: reason,
    expected: "an answer",
    fix,
  });
}

export function wrongStatus(status: number, fix: string): Finding {
  return error("http.status", "HTTP status", {
    message: `The ACS answered HTTP ${status}.`,
    actual: String(status),
    expected: "200",
    fix: status >= 300 && status < 400 ? "Give the final URL: a DS follows no redirect." : fix,
  });
}
