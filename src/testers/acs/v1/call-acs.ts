import type { SecureContextOptions } from "node:tls";
import { error, type Finding } from "../../../common/finding.js";
import { hostOf, isLoopback } from "../../../common/urls.js";
import { codeOf, messageOf } from "../../../common/user-error.js";
import type { Guard } from "../../../http/allowed-hosts.js";
import { send } from "../../../http/client.js";
import { clientContext, rootsOf, type Trust } from "../../../http/client-context.js";
import type { Settings } from "../../../http/settings.js";
import type { Simulator } from "../../../http/simulator.js";
import type { Exchange } from "../../../log/model.js";
import { describeBody, readXml, XML_HEADERS } from "../../../protocol/v1/http.js";
import type { Reading } from "../../../protocol/v1/read.js";
import type { AcsTest } from "../../../purchase/v1/acs-test.js";

export const acsGuard = ({ allowAcs }: Settings): Guard => ({ hosts: allowAcs, flag: "--allow-acs" });

export type AcsAddress = Pick<AcsTest, "acsUrl" | "tlsRoots">;
/** What the DS shows of itself in the handshake, where that is not its usual certificate. */
export type Presented = Pick<SecureContextOptions, "cert" | "key" | "minVersion" | "maxVersion" | "ciphers">;

/** No public CA certifies a loopback name, and their list is slow to load. */
export function trustFor(url: string, tlsRoots: string | undefined): Trust {
  return { roots: tlsRoots ? [tlsRoots] : [], hasPublicRoots: !isLoopback(hostOf(url)) };
}

/** One VEReq to the ACS, as the DS. */
export interface AcsCall {
  exchange: Exchange;
  /** Where HTTP 200 came. */
  reading?: Reading;
  /** Otherwise, why not. */
  failure?: Finding;
  /** That of a connection which failed. */
  code?: string;
}

const ADVICE: [code: RegExp, fix: string][] = [
  [/ECONNREFUSED|EHOSTUNREACH|ENETUNREACH/, "Start the ACS, and check the host and the port of its URL."],
  [/ENOTFOUND|EAI_AGAIN/, "Check the host name. It must resolve where the simulator runs."],
  [/ALTNAME/, "Use a host name that the ACS's TLS certificate covers."],
  [/SELF_SIGNED|UNABLE_TO|^CERT_/, "Give the root of the ACS's TLS certificate, or let the simulator issue it one."],
  [/ETIMEDOUT/, "The ACS must answer a VEReq sooner."],
];
const USUAL_ADVICE =
  "Check that the URL's scheme is right, and that the ACS trusts /certs/tls-ca.pem for client certificates.";

function unreachable(url: string, cause: unknown): Finding {
  const reason = messageOf(cause).trim();
  const fix = ADVICE.find(([code]) => code.test(codeOf(cause)))?.[1] ?? USUAL_ADVICE;
  return error("acs.unreachable", "Connection", {
    message: `The ACS at ${url} gave no answer: ${reason}.`,
    actual: reason,
    expected: "an answer",
    fix,
  });
}

function wrongStatus(status: number): Finding {
  return error("http.status", "HTTP status", {
    message: `The ACS answered HTTP ${status}.`,
    actual: String(status),
    expected: "200",
    fix:
      status >= 300 && status < 400
        ? "Give the final URL: a DS follows no redirect."
        : "Check the URL's path. Even an Error travels with HTTP 200.",
  });
}

export async function callAcs(
  { pki, settings }: Simulator,
  { acsUrl, tlsRoots }: AcsAddress,
  vereq: string,
  presented?: Presented,
): Promise<AcsCall> {
  const request = { name: "VEReq", headers: Object.entries(XML_HEADERS).flat(), body: vereq };
  const exchange: Exchange = {
    protocol: "v1",
    from: "DS",
    to: "ACS",
    at: Date.now(),
    method: "POST",
    url: acsUrl,
    request,
    findings: [],
  };
  try {
    const trust = trustFor(acsUrl, tlsRoots);
    const tls = presented
      ? { ca: rootsOf(pki.tlsCa, trust), ...presented }
      : { secureContext: clientContext(pki, trust) };
    const received = await send(acsUrl, acsGuard(settings), { body: vereq, headers: XML_HEADERS, tls });
    const reading = readXml(received, ["VERes", "Error"]);
    exchange.status = received.status;
    exchange.response = describeBody(received.body, received.headers, reading);
    return received.status === 200 ? { exchange, reading } : { exchange, failure: wrongStatus(received.status) };
  } catch (cause) {
    exchange.note = `The connection failed: ${messageOf(cause).trim()}.`;
    return { exchange, failure: unreachable(acsUrl, cause), code: codeOf(cause) };
  } finally {
    exchange.durationMs = Date.now() - exchange.at;
  }
}
