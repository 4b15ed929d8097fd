import { answerHistory, factsOf } from "../../ahs/answer.js";
import { isError } from "../../common/finding.js";
import { messageOf } from "../../common/user-error.js";
import { CHOSEN } from "../../http/allowed-hosts.js";
import { withAnswer } from "../../http/call.js";
import { send } from "../../http/client.js";
import type { Simulator } from "../../http/simulator.js";
import type { Exchange } from "../../log/model.js";
import { XML_HEADERS } from "../../protocol/v1/http.js";
import { type Reading, readMessage } from "../../protocol/v1/read.js";
import { writeMessage, XML_CONTENT_TYPE } from "../../protocol/v1/write.js";
import { RawXml } from "../../protocol/v1/xml/write.js";
import type { Purchase } from "../../purchase/v1/purchase.js";
import type { Attempt } from "../../verdict/attempt.js";
import { digitsOfCard } from "./pares.js";

const AHS_PATH = "/PIT/AHS";

/** A field that the PAReq lacked or had wrong gets a placeholder, so that the report itself is valid. */
export function writePatransreq(attempt: Attempt, { message, findings }: Reading, signedPares: string): string {
  const faulty = new Set(findings.filter(isError).map(({ field }) => field));
  const value = (path: string, placeholder: string): string =>
    (!faulty.has(`PAReq.${path}`) && message?.text(path)) || placeholder;
  return writeMessage("PATransReq", `history-${attempt.id}`, {
    version: message?.version,
    Merchant: {
      name: value("Merchant.name", "Unknown"),
      country: value("Merchant.country", "840"),
      url: value("Merchant.url", "https://unknown.invalid/"),
    },
    Purchase: { amount: value("Purchase.amount", "unknown") },
    CH: { name: "Test Cardholder", fullPAN: digitsOfCard(attempt), expiry: value("CH.expiry", "4912") },
    ACSAuth: { acsId: "pit-simulator", loginId: "pit-simulator", password: "" },
    SignedPARes: new RawXml(signedPares),
  });
}

/**
 * For an MPI's purchase the AHS is asked within the process, so that the report is committed with the PARes.
 * What the AHS finds is about our own message, and does not count against the MPI.
 */
export function reportAtOnce(simulator: Simulator, attempt: Attempt<Purchase>, patransreq: string): Exchange {
  const at = Date.now();
  const reading = readMessage(patransreq, ["PATransReq"]);
  const masker = simulator.log.maskerFor(attempt.run, attempt.card);
  attempt.state.history = { expected: reading.message && factsOf(reading.message, masker) };
  const request = { name: "PATransReq", headers: ["content-type", XML_CONTENT_TYPE], body: patransreq };
  return withAnswer(
    { protocol: "v1", from: "ACS", to: "AHS", at, method: "POST", url: AHS_PATH, request, findings: [] },
    answerHistory(reading),
  );
}

/** Under test, the built-in ACS reaches the AHS as any other ACS does. The AHS logs the exchange. */
export function reportOverTls({ origins, pki, logger }: Simulator, patransreq: string): void {
  const tls = { ca: pki.tlsCa, ...pki.tlsIdentity("client") };
  send(origins.https + AHS_PATH, CHOSEN, { body: patransreq, headers: XML_HEADERS, tls }).catch((cause) => {
    logger.warn(`The built-in ACS could not reach the AHS: ${messageOf(cause)}`);
  });
}
