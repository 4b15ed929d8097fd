import type { FastifyPluginCallback } from "fastify";
import { type Call, type Response, withAnswer } from "../../http/call.js";
import { checkClientCertificate, enterRun } from "../../http/caller.js";
import { protocolPlugin } from "../../http/routes.js";
import type { Simulator } from "../../http/simulator.js";
import { errorFor, writeError } from "../../protocol/v1/errors.js";
import { readXml, xmlAnswer } from "../../protocol/v1/http.js";
import { peekType } from "../../protocol/v1/peek.js";
import { exchangeOf } from "../../purchase/v1/exchange.js";
import { attemptRefusedAtDs, receiveError } from "../../purchase/v1/peer-error.js";
import { isPurchase } from "../../purchase/v1/purchase.js";
import { meetUnlessError } from "../../verdict/expectations.js";
import { answerCardRanges } from "./crreq.js";
import { attemptAtDeadUrl, attemptAtLiveUrl, passFallbackCase } from "./fallback.js";
import { type MatchedRequest, matchAttempt, type Request } from "./match-attempt.js";
import { checkMerchant } from "./merchants.js";
import { answerEnrolment, answerLate, type Planned } from "./vereq.js";

const ACCEPTED = ["CRReq", "VEReq", "Error"] as const;

/** Decodes a request, and checks it and its sender. */
function receive(simulator: Simulator, call: Call): Request {
  const reading = readXml(call, ACCEPTED);
  const hasRun = enterRun(simulator, call, reading.findings);
  reading.findings.push(...checkClientCertificate(simulator, call));
  reading.findings.push(...checkMerchant(simulator, call, reading));
  const exchange = exchangeOf(call, "MPI", "DS", reading);
  return { call, reading, exchange, hasRun, refusal: errorFor(reading.findings) };
}

/** An Error for a faulty request, the ranges for a CRReq, and for a VEReq whatever its scenario says. */
function answer(simulator: Simulator, matched: MatchedRequest): Planned {
  const { attempt, reading, refusal } = matched;
  meetUnlessError(attempt, isPurchase(attempt) ? "vereq" : "crreq", reading.findings);
  if (refusal || !reading.message) {
    if (isPurchase(attempt)) attempt.state = { ...attempt.state, phase: "no-veres" };
    return { response: xmlAnswer("Error", writeError(reading, refusal ?? { code: 5, detail: "XML" })) };
  }
  if (!isPurchase(attempt)) return { response: answerCardRanges(simulator, matched, reading.message) };
  return answerEnrolment(simulator, { ...matched, attempt }, reading.message);
}

/** `POST /PIT/DS`: decode and check, pick the scenario, answer, record. */
async function serveLive(simulator: Simulator, call: Call): Promise<Response> {
  const request = receive(simulator, call);
  const { reading, exchange } = request;
  if (peekType(reading) === "Error")
    return receiveError(simulator, call, reading, exchange, attemptRefusedAtDs(simulator, reading, call.run));

  const own = matchAttempt(simulator, request);
  const { attempt, fallbackCase } = attemptAtLiveUrl(simulator, own);
  const matched = { ...own, attempt };
  const { response, hold } = answer(simulator, matched);

  if (!hold && typeof response !== "string") withAnswer(exchange, response);
  const recorded = simulator.log.record(attempt, exchange);
  await (fallbackCase ? Promise.all([recorded, passFallbackCase(simulator, fallbackCase, matched)]) : recorded);
  return hold && isPurchase(attempt) ? answerLate(simulator, { ...matched, attempt }, response, hold) : response;
}

/** `POST /PIT/DS-down`: the same, but the answer is always a dropped connection. */
async function serveDead(simulator: Simulator, call: Call): Promise<Response> {
  const request = receive(simulator, call);
  const attempt = attemptAtDeadUrl(simulator, matchAttempt(simulator, request));
  request.exchange.deliberate = "This is the dead DS URL: it drops the connection.";
  await simulator.log.record(attempt, request.exchange);
  return "drop";
}

/** The Directory Server, and its dead twin for the fallback case. */
export function directoryServer(simulator: Simulator): FastifyPluginCallback {
  return protocolPlugin(simulator, "v1", [
    { path: "/PIT/DS", hasTail: true, caller: "server", serve: serveLive },
    { path: "/PIT/DS-down", hasTail: true, caller: "server", serve: serveDead },
  ]);
}
