import { baseUrlOf } from "../../http/addresses.js";
import { type Call, type Response, withAnswer } from "../../http/call.js";
import { clientCertificateOf } from "../../http/caller.js";
import type { ProtocolRoute } from "../../http/routes.js";
import type { Simulator } from "../../http/simulator.js";
import type { HttpResponse } from "../../protocol/protocol.js";
import { errorFor, writeError } from "../../protocol/v1/errors.js";
import { readXml, xmlAnswer } from "../../protocol/v1/http.js";
import { peek, peekType } from "../../protocol/v1/peek.js";
import type { Reading } from "../../protocol/v1/read.js";
import { writeMessage } from "../../protocol/v1/write.js";
import { invitationFor } from "../../purchase/v1/acs-url.js";
import { exchangeOf, label } from "../../purchase/v1/exchange.js";
import { attemptWithMessageId, receiveError } from "../../purchase/v1/peer-error.js";
import { answerLeaves, newPurchase, type Purchase, scenarioOf } from "../../purchase/v1/purchase.js";
import { BUILT_IN_ACS_RUN } from "../../scenarios/built-in-acs.js";
import { issuerScenario, STRICT } from "../../scenarios/v1/issuer/issuer-cards.js";
import type { Attempt } from "../../verdict/attempt.js";
import { refusalOf } from "./refusal.js";

export const VEREQ_PATH = "/PIT/ACS/VEReq";

function answerVereq(reading: Reading, attempt: Attempt<Purchase>, baseUrl: string): HttpResponse {
  const { message: vereq, findings } = reading;
  const refusal = vereq ? refusalOf(findings) : { error: errorFor(findings), iReq: undefined };
  if (!vereq || refusal?.error)
    return xmlAnswer("Error", writeError(reading, refusal?.error ?? { code: 5, detail: "XML" }));
  const scenario = scenarioOf(attempt);
  // This ACS has no pages for mobile devices, and serves no device that it cannot tell.
  const isServed = !refusal && vereq.text("Browser.deviceCategory") === "0";
  const enrolled = isServed ? (scenario.ds?.enrolled ?? "Y") : "U";
  attempt.state.acqBIN = vereq.text("Merchant.acqBIN");
  attempt.state.merID = vereq.text("Merchant.merID");
  answerLeaves(attempt, true, enrolled === "Y");
  const content =
    enrolled === "Y"
      ? invitationFor(scenario, attempt.id, baseUrl)
      : {
          CH: { enrolled },
          IReq: refusal?.iReq && { iReqCode: String(refusal.iReq.code), iReqDetail: refusal.iReq.detail },
        };
  return xmlAnswer("VERes", writeMessage("VERes", vereq.id, { version: vereq.version, ...content }));
}

/** `POST /PIT/ACS/VEReq`: the built-in ACS as a DS sees it. */
async function serveVereq(simulator: Simulator, call: Call, isStrict: boolean): Promise<Response> {
  const reading = readXml(call, ["VEReq", "Error"]);
  const exchange = exchangeOf(call, "DS", "ACS", reading);
  call.run = BUILT_IN_ACS_RUN;
  const certificate = clientCertificateOf(call);
  if (peekType(reading) === "Error" && (!isStrict || certificate?.isValid)) {
    return receiveError(simulator, call, reading, exchange, attemptWithMessageId(simulator, reading, call.run));
  }
  const card = /^\d{13,19}$/.exec(peek(reading, "pan") ?? "")?.[0];
  // The DS is under no test here, so nothing is expected of it beyond a VEReq, and a PAReq if it is invited.
  const attempt: Attempt<Purchase> = {
    ...newPurchase(call.run, issuerScenario(card ?? "")),
    expectations: [{ name: "vereq", status: "met" }],
  };
  label(simulator, attempt, reading, card);
  if (certificate ? !certificate.isValid : isStrict) {
    const because = certificate
      ? `the client certificate is not valid: ${certificate.problem}`
      : "no client certificate came";
    exchange.note = `The ACS dropped the connection, because ${because}.`;
    await simulator.log.record(attempt, exchange);
    return "drop";
  }
  const answer = answerVereq(reading, attempt, baseUrlOf(simulator.settings, call.raw));

  await simulator.log.record(attempt, withAnswer(exchange, answer));
  return answer;
}

export const ISSUER_ROUTES: ProtocolRoute[] = [
  {
    path: VEREQ_PATH,
    hasTail: false,
    caller: "server",
    serve: (simulator, call) => serveVereq(simulator, call, false),
  },
  {
    path: VEREQ_PATH + STRICT,
    hasTail: false,
    caller: "server",
    serve: (simulator, call) => serveVereq(simulator, call, true),
  },
];
