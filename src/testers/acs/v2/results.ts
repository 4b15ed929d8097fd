// The AReq's dsURL: the DS takes an RReq or an Erro from an ACS under test.

import { once } from "node:events";
import { rresFields } from "../../../clients/v2/requests.js";
import type { Finding } from "../../../common/finding.js";
import { error, NOTHING, warning } from "../../../common/finding.js";
import { findUuids } from "../../../common/uuid.js";
import type { Call, Response } from "../../../http/call.js";
import { beginExchange, strayAttemptOf, withAnswer } from "../../../http/call.js";
import { clientCertificateOf } from "../../../http/caller.js";
import type { Simulator } from "../../../http/simulator.js";
import type { Exchange } from "../../../log/model.js";
import type { HttpResponse } from "../../../protocol/protocol.js";
import type { ErroReason } from "../../../protocol/v2/erro.js";
import { buildErro, faultFor } from "../../../protocol/v2/erro.js";
import { checkIdHeader, describeBody, idHeaders, jsonAnswer, readJson } from "../../../protocol/v2/http.js";
import type { Fields } from "../../../protocol/v2/message.js";
import { ID_FIELDS, textOf } from "../../../protocol/v2/message.js";
import type { Attempt } from "../../../verdict/attempt.js";
import { RESULTS_PATH } from "./addresses.js";
import { checkEci } from "./check-outcome.js";
import { judgeErroToDs, judgeRreq } from "./judge-result.js";
import { liveTestOf } from "./live-test.js";
import { purchaseAt } from "./plan.js";
import type { PurchaseJudge } from "./purchase-judge.js";
import { asWarning, judgePurchase } from "./purchase-judge.js";
import type { AcsTransaction, EmvAcsTest } from "./state.js";
import { awaitsRreq, isEmvAcsTest } from "./state.js";

const MOST_IDS = 8;
/** How long the DS holds an RReq, in milliseconds. */
const HOLDS: Record<string, number> = { late: 3000, silence: 15_000 };
const DELIBERATE = {
  late: "The DS answers after 3 s.",
  erro: "The DS answers a good RReq with an Erro.",
  wrong: "The RRes has no resultsStatus.",
  silence: "The DS does not answer.",
};

const HUNG_UP = error("acs.hung-up", "Time", {
  message: "The ACS closed the connection before the RRes came.",
  actual: "under 3 s",
  expected: "5 s",
  fix: "Wait 5 s for the RRes.",
});
const NO_MESSAGE: HttpResponse = { name: "No message", status: 200, headers: {}, body: "" };

interface Match {
  attempt: Attempt<EmvAcsTest>;
  number: number;
}

/** By any id in the body, so that a message with broken JSON or one wrong id still fails its own case. */
function findPurchase({ log }: Simulator, { body }: Call): Match | undefined {
  const ids = findUuids(body.toString()).slice(0, MOST_IDS);
  for (const name of ID_FIELDS) {
    for (const id of ids) {
      for (const attempt of log.attempts.withUuid(name, id).filter(isEmvAcsTest)) {
        const holdsId = ([, { known }]: [string, AcsTransaction]): boolean => textOf(known, name)?.toLowerCase() === id;
        const [number] = Object.entries(attempt.state.transactions).find(holdsId) ?? [];
        if (number) return { attempt, number: Number(number) };
      }
    }
  }
  return undefined;
}

/** An RReq may overtake its ARes, and can be judged only after it. */
async function afterAres({ attempt, number }: Match): Promise<void> {
  if (attempt.state.transactions[number]?.answeredAt) return;
  const signal = AbortSignal.timeout(3000);
  await once(liveTestOf(attempt).changes, String(number), { signal }).catch(() => {});
}

function checkSender(call: Call, { state }: Attempt<EmvAcsTest>): Finding[] {
  const certificate = clientCertificateOf(call);
  const findings: Finding[] = [];
  if (!certificate?.isValid) {
    findings.push(
      error("certificate.client", "Client certificate", {
        message: certificate
          ? "The client certificate is not one of the DS's CA."
          : "It came with no client certificate.",
        actual: certificate?.problem ?? NOTHING,
        expected: "a certificate from the simulator's TLS CA",
        fix: 'Post over HTTPS, and present a certificate that the simulator issued with the purpose "client".',
      }),
    );
  }
  const [, asked = ""] = state.dsUrl.split(RESULTS_PATH);
  if (asked.replaceAll("/", "") !== call.tail) {
    const why = { actual: call.url, expected: state.dsUrl, fix: "Post to the dsURL of each AReq." };
    findings.push(
      warning("acs.results-url", "dsURL", { ...why, message: "It came to another URL than the AReq's dsURL." }),
    );
  }
  return findings;
}

function erroAnswer(reason: ErroReason, about: Fields): HttpResponse {
  return jsonAnswer(buildErro(reason, "D", about));
}

function plannedAnswer({ purchase, transaction: { known } }: PurchaseJudge): HttpResponse {
  const { version, rres, steps, channel } = purchase;
  if (rres === "erro")
    return erroAnswer({ code: "403", detail: "A test of the ACS" }, { ...known, messageType: "RReq" });
  // 02 says that the requestor chose to send no CReq.
  const fields = rresFields(version, known, steps || channel === "3ri" ? "01" : "02");
  const headers = idHeaders(version, textOf(known, "acsTransID"), textOf(known, "dsTransID"));
  return jsonAnswer(rres === "wrong" ? { ...fields, resultsStatus: undefined } : fields, headers);
}

function unwantedRreq({ status, rreq }: AcsTransaction): Finding {
  return error("acs.rreq-unwanted", "RReq", {
    message: `${rreq ? "A second RReq came" : `An RReq came after ${status ? `an ARes with ${status}` : "no ARes"}`}. [Req 66, 128, 352]`,
    actual: rreq ? "two RReqs" : "an RReq",
    expected: "one RReq for an ARes with C or D, and none otherwise",
    fix: "Note that the transaction has ended before the RReq leaves, and send none for one that has ended.",
  });
}

/** Judges the message, and gives the answer with how long it is to be held. */
function receive(judge: PurchaseJudge, call: Call): { exchange: Exchange; answer: HttpResponse; hold?: number } {
  const { transaction, purchase } = judge;
  const { known } = transaction;
  const reading = readJson(call, { types: ["RReq", "Erro"], link: "ds-acs", sender: "A", transaction: known });
  const { fields } = reading;
  const exchange = beginExchange(call, "ACS", "DS", describeBody(call.body, [], reading), []);
  const ofMessage = [...checkSender(call, judge.attempt), ...reading.findings];
  judge.exchanges.push(exchange);
  if (reading.type === "Erro") {
    exchange.findings = [...judgeErroToDs(judge, fields, call), ...judge.message("acs-erro", "Erro", ofMessage)];
    return { exchange, answer: NO_MESSAGE };
  }
  const about = { ...known, messageType: "RReq" };
  if (transaction.rreq || !awaitsRreq(transaction)) {
    exchange.findings = judge.timed("acs-rreq", unwantedRreq(transaction));
    return { exchange, answer: erroAnswer({ code: transaction.rreq ? "312" : "313", detail: "dsTransID" }, about) };
  }
  const { at, earliestAt } = call;
  const ofHeader = checkIdHeader(
    reading,
    "X-Request-ID",
    call.raw.headers["x-request-id"],
    textOf(known, "acsTransID"),
  );
  exchange.findings = [
    ...judgeRreq(judge, fields, call),
    ...judge.message("acs-rreq", "RReq", [...ofMessage, ...ofHeader, ...checkEci(fields, transaction)]),
  ];
  judge.see("acs-rreq");
  const fault = faultFor(ofMessage, purchase.version);
  const hold = fault ? undefined : HOLDS[purchase.rres ?? ""];
  const status = /^[A-Z]$/.exec(textOf(fields, "transStatus") ?? "")?.[0];
  transaction.rreq = { at, earliestAt, status, answeredAt: hold ? undefined : Date.now() };
  if (fault) return { exchange, answer: erroAnswer(fault, about) };
  exchange.deliberate = purchase.rres && DELIBERATE[purchase.rres];
  return { exchange, answer: plannedAnswer(judge), hold };
}

/** It may belong to a challenge that an earlier test left open, so it fails no run. */
async function refuseStray({ log }: Simulator, call: Call): Promise<Response> {
  const reading = readJson(call, { types: ["RReq", "Erro"], link: "ds-acs", sender: "A", isCapture: true });
  const unknown = warning("transaction.unknown", "dsTransID", {
    message: "No test of an ACS has a transaction with this message's ids.",
    actual: textOf(reading.fields, "dsTransID") ?? NOTHING,
    expected: "the dsTransID of an AReq that this simulator sent",
    fix: "Repeat the AReq's ids. A message about a test that has ended does no harm.",
  });
  if (log.runs.find(call.tail)) call.run = call.tail;
  const findings = [unknown, ...reading.findings.map(asWarning)];
  const exchange = beginExchange(call, "ACS", "DS", describeBody(call.body, [], reading), findings);
  const answer =
    reading.type === "Erro"
      ? NO_MESSAGE
      : erroAnswer({ code: reading.type ? "301" : "101", detail: "dsTransID" }, reading.fields);
  await log.record(strayAttemptOf(call, null), withAnswer(exchange, answer));
  return answer;
}

export async function serveResults(simulator: Simulator, call: Call): Promise<Response> {
  const match = findPurchase(simulator, call);
  if (!match) return refuseStray(simulator, call);
  const { attempt, number } = match;
  call.run = attempt.run;
  await afterAres(match);
  const { exchange, answer, hold } = await judgePurchase(simulator, attempt, number, (judge) => {
    const received = receive(judge, call);
    if (!received.hold) withAnswer(received.exchange, received.answer);
    return received;
  });
  if (!hold) return answer;
  const end = await simulator.holds.wait(call.raw.socket, hold);
  if (end === "stopping" || purchaseAt(attempt, number).rres === "silence") return "drop";
  await judgePurchase(simulator, attempt, number, (judge) => {
    const { rreq } = judge.transaction;
    if (end === "hung-up") exchange.findings.push(...judge.timed("acs-rreq", HUNG_UP));
    else if (rreq) rreq.answeredAt = Date.now();
    judge.exchanges.push(end === "elapsed" ? withAnswer(exchange, answer) : exchange);
  });
  return answer;
}
