// An RReq with the true ids from a caller that is not the DS. The cardholder's browser knows those ids.

import { error, type Finding } from "../../common/finding.js";
import { codeOf, messageOf } from "../../common/user-error.js";
import type { Received } from "../../http/client.js";
import type { Exchange } from "../../log/model.js";
import { describeBody, readJson } from "../../protocol/v2/http.js";
import type { Accepted, Purchase } from "../../purchase/v2/purchase.js";
import { meetIfPlayed, violate } from "../../verdict/expectations.js";

export const NEEDS_HTTPS = "Its threeDSServerURL is not HTTPS, so no caller can show a client certificate.";

/** How a server that is there ends a connection which it does not want. */
const REFUSALS = /ALERT|CERTIFICATE_REQUIRED|^(ECONNRESET|EPIPE|EPROTO)$/;

export const canShowCertificate = ({ threeDSServerURL = "" }: Accepted): boolean => /^https:/i.test(threeDSServerURL);

const TAKEN: Finding = error("rreq.any-caller", "Client certificate", {
  message:
    "An RReq from a caller with no client certificate got an RRes. A cardholder sees the ids, and could authenticate any card.",
  actual: "an RRes",
  expected: "a refused handshake, an HTTP error or an Erro",
  fix: "At threeDSServerURL, demand a client certificate of the DS's CA, which here is /certs/tls-ca.pem.",
});

/** Anything but an RRes is a refusal. */
export function takeAnswerToForgery(exchange: Exchange, received: Received): void {
  const reading = readJson(received, { types: ["RRes", "Erro"] });
  exchange.status = received.status;
  exchange.response = describeBody(received.body, received.headers, reading);
  if (reading.type === "RRes") exchange.findings.push(TAKEN);
}

/** Whether the failure is the 3DS Server's refusal. Otherwise the RReq never reached it. */
export function takeFailureOfForgery(exchange: Exchange, cause: unknown): boolean {
  const isRefusal = REFUSALS.test(codeOf(cause));
  exchange.note = `${isRefusal ? "The connection was refused" : "The RReq did not arrive"}: ${messageOf(cause).split("\n")[0]}`;
  return isRefusal;
}

export function judgeForgery(attempt: Purchase, { findings: [taken] }: Exchange, hasArrived: boolean): void {
  if (taken) violate(attempt, "rreq-refusal", taken);
  else meetIfPlayed(attempt, "rreq-refusal", hasArrived);
}
