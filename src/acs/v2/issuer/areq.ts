// `POST /3DS2/ACS-AReq`: the built-in EMV ACS as a DS sees it.

import { randomUUID } from "node:crypto";
import type { Finding } from "../../../common/finding.js";
import { error, isError } from "../../../common/finding.js";
import { baseUrlOf } from "../../../http/addresses.js";
import type { Call } from "../../../http/call.js";
import { queryValue, type Response, withAnswer } from "../../../http/call.js";
import { requireClientCertificate } from "../../../http/caller.js";
import type { Simulator } from "../../../http/simulator.js";
import type { Exchange } from "../../../log/model.js";
import type { HttpResponse } from "../../../protocol/protocol.js";
import type { ErroReason } from "../../../protocol/v2/erro.js";
import { buildErro, faultFor } from "../../../protocol/v2/erro.js";
import { idHeaders, jsonAnswer, readJson } from "../../../protocol/v2/http.js";
import type { Fields } from "../../../protocol/v2/message.js";
import { idsOf, textOf } from "../../../protocol/v2/message.js";
import type { Reading } from "../../../protocol/v2/read.js";
import { broken } from "../../../purchase/v2/challenge-results.js";
import { attemptsWithId, EMPTY_ANSWER, exchangeOf, label } from "../../../purchase/v2/exchange.js";
import type { Purchase } from "../../../purchase/v2/purchase.js";
import { challengeOf, isChallengeOpen, isEmvPurchase, newPurchase } from "../../../purchase/v2/purchase.js";
import { SECONDS, setResult } from "../../../purchase/v2/transitions.js";
import { BUILT_IN_ACS_RUN } from "../../../scenarios/built-in-acs.js";
import { meetIfPlayed } from "../../../verdict/expectations.js";
import { answerAreq, awaitCardholder } from "../ares.js";
import { asksToOfferTrustList, isTrustListed, NO_DECISION, scenarioFor } from "./decision.js";
import type { Timers } from "./profile.js";
import { trustStatus } from "./trust-list.js";

const LONGEST_TIMER_SECONDS = 3600;

/** The DS is under no test here, so nothing is expected of it beyond its message. */
export const newIssuerAttempt = (): Purchase => ({
  ...newPurchase(BUILT_IN_ACS_RUN, NO_DECISION),
  expectations: [{ name: "message", status: "met" }],
});

function timersOf(call: Call, findings: Finding[]): Timers {
  const seconds = (name: keyof Timers, usual: number): number => {
    const given = queryValue(call, name);
    if (given === undefined) return usual;
    if (Number(given) > 0 && Number(given) <= LONGEST_TIMER_SECONDS) return Number(given);
    const expected = `a number of seconds above 0, and up to ${LONGEST_TIMER_SECONDS}`;
    const message = `In the URL, ${name} must be ${expected}.`;
    findings.push(error("http.query", name, { message, actual: given, expected, fix: "Correct it, or leave it out." }));
    return usual;
  };
  return {
    firstCreqSeconds: seconds("firstCreqSeconds", SECONDS.creq),
    stepSeconds: seconds("stepSeconds", SECONDS.cardholder),
  };
}

function reply({ version, fields }: Reading, message: Fields): HttpResponse {
  return jsonAnswer(message, idHeaders(version, idsOf(fields).dsTransID, textOf(message, "acsTransID")));
}

function refuse(reading: Reading, reason?: ErroReason): HttpResponse {
  const fault = reason ?? faultFor(reading.findings, reading.version) ?? { code: "101", detail: "messageType" };
  return reply(reading, buildErro(fault, "A", { ...reading.fields, acsTransID: randomUUID() }));
}

async function answer(simulator: Simulator, call: Call, reading: Reading, attempt: Purchase): Promise<HttpResponse> {
  const { fields, findings, version } = reading;
  const timers = timersOf(call, findings);
  const card = textOf(fields, "acctNumber");
  if (!version || !card || findings.some(isError)) return refuse(reading);
  const areq = { fields, version, card, caller: call.raw.socket.remoteAddress, dsTransID: idsOf(fields).dsTransID };
  const isListed = isTrustListed(simulator.log, attempt, fields);
  const scenario = scenarioFor(areq, timers, isListed);
  if (!scenario) return refuse(reading, { code: "305", detail: "acctNumber" });
  attempt.state.scenario = scenario;
  const { ares, state } = await answerAreq(attempt, areq, baseUrlOf(simulator.settings, call.raw), simulator.pki);
  const trust = ares.transStatus === "C" && asksToOfferTrustList(fields) ? "offered" : undefined;
  attempt.state = { ...state, issuer: { dsURL: textOf(fields, "dsURL"), trust } };
  awaitCardholder(attempt);
  return reply(reading, {
    ...ares,
    dsReferenceNumber: fields.dsReferenceNumber,
    ...(isListed && trustStatus(version, "Y")),
  });
}

/** A DS that refuses an ARes passes none on, so no challenge follows and no RReq is due. */
async function takeErro(simulator: Simulator, { fields }: Reading, exchange: Exchange): Promise<HttpResponse> {
  const found = ["acsTransID", "dsTransID"]
    .flatMap((name) => attemptsWithId(simulator, name, textOf(fields, name), BUILT_IN_ACS_RUN))
    .find(isEmvPurchase);
  await simulator.log.withLock(found ?? newIssuerAttempt(), (attempt) => {
    if (!found) label(simulator, attempt, fields);
    if (isChallengeOpen(attempt) && !challengeOf(attempt)?.dialog) {
      setResult(attempt, broken(attempt, false));
      attempt.outbox = null;
      meetIfPlayed(attempt, "rres", false);
    }
    return simulator.log.record(attempt, withAnswer(exchange, EMPTY_ANSWER));
  });
  return EMPTY_ANSWER;
}

export async function serveDs(simulator: Simulator, call: Call): Promise<Response> {
  call.run = BUILT_IN_ACS_RUN;
  const reading = readJson(call, { types: ["AReq", "Erro"], link: "ds-acs" });
  const [untrusted] = requireClientCertificate(call);
  const exchange = exchangeOf(call, "DS", "ACS", reading);
  if (reading.type === "Erro" && !untrusted) return takeErro(simulator, reading, exchange);
  const attempt = newIssuerAttempt();
  label(simulator, attempt, reading.fields, /^\d{13,19}$/.exec(textOf(reading.fields, "acctNumber") ?? "")?.[0]);
  // The port's handshake lets every caller through, so a dropped connection stands for a refused one.
  if (untrusted) {
    exchange.findings.push(untrusted);
    exchange.note = "The ACS dropped the connection.";
    await simulator.log.record(attempt, exchange);
    return "drop";
  }
  const response = await answer(simulator, call, reading, attempt);
  await simulator.log.record(attempt, withAnswer(exchange, response));
  return response;
}
