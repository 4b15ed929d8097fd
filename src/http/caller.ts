import type { TLSSocket } from "node:tls";
import { error, type Finding, NOTHING } from "../common/finding.js";
import { DEFAULT_RUN } from "../log/model.js";
import type { Call } from "./call.js";
import type { Simulator } from "./simulator.js";

/** Undefined where the caller presented none. */
export function clientCertificateOf({ raw }: Call): { isValid: boolean; problem: string } | undefined {
  if (!("encrypted" in raw.socket)) return undefined;
  const socket = raw.socket as TLSSocket;
  // A resumed session counts as authorized even if it never had a certificate.
  if (!socket.getPeerX509Certificate()) return undefined;
  return { isValid: socket.authorized, problem: String(socket.authorizationError) };
}

export function checkClientCertificate({ settings }: Simulator, call: Call): Finding[] {
  return settings.clientCerts === "required" ? requireClientCertificate(call) : [];
}

export function requireClientCertificate(call: Call): Finding[] {
  const certificate = clientCertificateOf(call);
  if (certificate?.isValid) return [];
  return [
    error("certificate.client", "Client certificate", {
      message: certificate
        ? "The client certificate is not a valid one of the simulator's."
        : "No client certificate was presented.",
      actual: certificate?.problem ?? NOTHING,
      expected: "a certificate from the simulator's TLS CA",
      fix: "Call the HTTPS port, and present /certs/client.pem or /certs/client.p12.",
    }),
  ];
}

/** Makes the call count for the run that its path names. False, with a finding, where that run cannot be used. */
export function enterRun({ log }: Simulator, call: Call, findings: Finding[]): boolean {
  const name = call.tail || DEFAULT_RUN;
  const refusal = log.runs.refusal(name);
  if (!refusal) call.run = name;
  else {
    call.hasNoRun = true;
    const fix = "Change the last part of the URL, or make room for another run.";
    findings.push(
      error("run.refused", "URL", { message: refusal.message, actual: name, expected: "a usable run", fix }),
    );
  }
  return !refusal;
}
