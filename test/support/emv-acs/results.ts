import { extensions, trustListField } from "./areq-fields.js";
import { proof } from "./cards.js";
import { erroAbout, ids } from "./erro.js";
import { checkFields, codes, gravest, oneOf, required, uuid } from "./formats.js";
import { JSON_TYPE, parseObject, post } from "./http.js";
import type { Acs, Ending, Message, Problem, Transaction } from "./types.js";

export function authenticationFields(acs: Acs, { kind, areq }: Transaction): Message {
  const latest = areq.messageVersion === "2.3.1";
  const byCode = acs.has("one-time-code") ? ["02", "02"] : ["01", "01"];
  const [type, method] = { outOfBand: ["03", "08"], decoupled: ["04", latest ? "12" : "11"] }[kind] ?? byCode;
  return latest ? { authenticationMethod: [method] } : { authenticationType: type, authenticationMethod: method };
}

function buildRreq(acs: Acs, transaction: Transaction, ending: Ending): Message {
  const { areq } = transaction;
  const rreq: Message = {
    messageType: "RReq",
    ...ids(transaction),
    dsTransID: areq.dsTransID,
    messageCategory: acs.has("rreq-always-payment") ? "01" : areq.messageCategory,
    transStatus: ending.status,
    transStatusReason: ending.reason,
    challengeCancel: ending.cancel,
    ...proof(acs, areq, ending.status),
    ...authenticationFields(acs, transaction),
    acsRenderingType: transaction.app?.rendering,
  };
  if (transaction.kind !== "decoupled") {
    rreq.interactionCounter = String(transaction.answers).padStart(acs.has("one-digit-counter") ? 1 : 2, "0");
  }
  if (areq.messageVersion === "2.1.0") delete rreq.sdkTransID;
  if (areq.messageVersion === "2.3.1" && !acs.has("no-error-reporting")) rreq.challengeErrorReporting = ending.erro;
  if (transaction.offersTrust && ending.status === "Y" && !acs.has("trust-list-not-in-rreq")) {
    rreq[trustListField(areq)] = transaction.trusted ? "Y" : "R";
    if (!acs.has("trust-list-without-source")) rreq[`${trustListField(areq)}Source`] = "03";
  }
  if (acs.has("no-value-in-rreq")) delete rreq.authenticationValue;
  if (acs.has("no-method-in-rreq")) delete rreq.authenticationMethod;
  if (acs.has("no-cancel-in-rreq") && ending.cancel === "01") delete rreq.challengeCancel;
  return rreq;
}

function checkRres(rreq: Message, rres: Message | undefined): Problem | undefined {
  if (rres?.messageType !== "RRes") return { code: "101", detail: "The answer to the RReq is not an RRes" };
  const version = rreq.messageVersion;
  const names = ["threeDSServerTransID", "dsTransID", "acsTransID", "sdkTransID"].filter((name) => rreq[name]);
  const fields = {
    messageVersion: required(oneOf(version)),
    resultsStatus: required(codes(version === "2.3.1" ? 4 : 3)),
    messageExtension: extensions(version),
    ...Object.fromEntries(names.map((name) => [name, required(uuid)])),
  };
  const others = names.filter((name) => rres[name] !== rreq[name]).map((detail) => ({ code: "301", detail }));
  return gravest([...checkFields(rres, fields, version), ...others]);
}

async function postToDs(acs: Acs, transaction: Transaction, message: Message) {
  const url = (acs.has("fixed-results-url") ? acs.options.resultsUrl : transaction.areq.dsURL) ?? "";
  const named = message.messageVersion === "2.3.1" && !acs.has("no-id-headers");
  const headers = {
    "content-type": JSON_TYPE,
    ...(named && { "X-Request-ID": transaction.id }),
    ...(acs.has("chunked-rreq") && { "transfer-encoding": "chunked" }),
  };
  const options = { ...acs.client, ca: acs.options.dsCa, headers, signal: acs.closing };
  const seconds = acs.has("gives-up-on-rres-early") ? 1.5 : acs.timers.rresSeconds;
  const send = () => post(url, JSON.stringify(message), options, seconds);
  const answer = await send();
  return answer.failure === "connection" ? send() : answer;
}

/** Sends the RReq and judges the answer. Gives the problem that an SDK must be told of, if there is one. */
export async function sendResult(acs: Acs, transaction: Transaction, ending: Ending): Promise<Problem | undefined> {
  const rreq = buildRreq(acs, transaction, ending);
  const answer = await postToDs(acs, transaction, rreq);
  if (acs.has("decoupled-rreq-twice") && transaction.kind === "decoupled") await postToDs(acs, transaction, rreq);
  if (answer.failure === "connection") return { code: "405", detail: "dsURL" };
  const rres = parseObject(answer.body ?? "");
  if (rres?.messageType === "Erro") {
    if (acs.has("rreq-again-after-erro")) await postToDs(acs, transaction, rreq);
    return { code: "403", detail: "The DS refused the RReq" };
  }
  const problem = answer.failure ? { code: "402", detail: "No RRes came in time" } : checkRres(rreq, rres);
  if (problem && !acs.has(answer.failure ? "no-erro-for-silence" : "no-erro-for-bad-rres")) {
    void postToDs(acs, transaction, erroAbout(acs, transaction, problem, answer.failure ? "RReq" : "RRes"));
  }
  return problem;
}
