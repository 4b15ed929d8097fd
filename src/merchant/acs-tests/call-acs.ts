import { rootCertificates } from "node:tls";
import { hostOf, isLoopback } from "../../addresses.js";
import { error, type Finding } from "../../finding.js";
import type { Exchange } from "../../log/model.js";
import { isHttpUrl } from "../../protocol/formats.js";
import type { Reading } from "../../protocol/read.js";
import type { AcsTest } from "../../scenarios/acs-test.js";
import type { Settings } from "../../settings.js";
import type { Simulator } from "../../simulator.js";
import { codeOf, messageOf, UserError } from "../../user-error.js";
import { describeBody, readXml } from "../../wire/call.js";
import { send, XML_HEADERS } from "../../wire/client.js";

export function requireAllowed({ allowAcs }: Settings, url: string): void {
  if (!isHttpUrl(url) || new URL(url).username)
    throw new UserError("The ACS URL must be a full http or https URL, with no user name.");
  const host = hostOf(url);
  if (allowAcs.some((allowed) => host === allowed || (allowed.startsWith("*.") && host.endsWith(allowed.slice(1)))))
    return;
  throw new UserError(
    `The simulator may not call ${host}. Start it with --allow-acs ${host} (now: ${allowAcs.join(", ")}).`,
    403,
  );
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
  { pki }: Simulator,
  { acsUrl, tlsRoots }: AcsTest,
  vereq: string,
  identity: "client" | "expired-client",
): Promise<AcsCall> {
  const request = { name: "VEReq", headers: Object.entries(XML_HEADERS).flat(), body: vereq };
  const exchange: Exchange = {
    from: "DS",
    to: "ACS",
    at: Date.now(),
    method: "POST",
    url: acsUrl,
    request,
    findings: [],
  };
  // No public CA certifies a loopback name, and their list is slow to load.
  const ca = [pki.tlsCa, ...(tlsRoots ? [tlsRoots] : []), ...(isLoopback(hostOf(acsUrl)) ? [] : rootCertificates)];
  try {
    const received = await send(acsUrl, {
      body: vereq,
      headers: XML_HEADERS,
      tls: { ca, ...pki.tlsIdentity(identity) },
    });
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
