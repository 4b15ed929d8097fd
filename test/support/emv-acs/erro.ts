import { VERSIONS } from "./areq-fields.js";
import { jsonReply } from "./http.js";
import type { Acs, Message, Problem, Transaction } from "./types.js";

const DESCRIPTIONS = {
  101: "The message cannot be read, or is not for an ACS",
  102: "The version is not supported",
  201: "A required field is missing",
  202: "A critical extension is not known",
  203: "A field is not valid",
  204: "A field comes twice",
  207: "A value is reserved",
  301: "The transaction id is not known",
  302: "The message cannot be decrypted",
  303: "Access is denied",
  304: "An ISO code is not valid",
  305: "The transaction's data is not valid",
  310: "The algorithm is not allowed",
  314: "A challenge cannot be started again",
  315: "The challenge has ended",
  402: "The transaction timed out",
  403: "A transient failure",
  405: "The DS cannot be reached",
};
const NEIGHBOURS = { 201: "203", 207: "203", 304: "203", 204: "203", 301: "305" };
const TYPES = ["AReq", "ARes", "CReq", "CRes", "PReq", "PRes", "RReq", "RRes"];

/** `about` gives the version and the ids, as far as they are well formed. */
export function erro(acs: Acs, { code, detail }: Problem, about: Message, type?: string): Message {
  const ids = ["threeDSServerTransID", "dsTransID", "acsTransID", "sdkTransID"].filter(
    (name) => typeof about[name] === "string" && /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(about[name]),
  );
  return {
    messageType: "Erro",
    messageVersion: VERSIONS.includes(about.messageVersion) ? about.messageVersion : VERSIONS.at(-1),
    ...Object.fromEntries(ids.map((name) => [name, about[name]])),
    errorCode: (acs.has("neighbouring-codes") && NEIGHBOURS[code]) || code,
    errorComponent: acs.has("erro-blames-ds") ? "D" : "A",
    errorDescription: DESCRIPTIONS[code],
    errorDetail: acs.has("erro-names-no-field") ? "See the log" : detail.slice(0, 2048),
    errorMessageType: type && TYPES.includes(type) ? type : undefined,
  };
}

export const erroAbout = (acs: Acs, transaction: Transaction, problem: Problem, type: string) =>
  erro(acs, problem, { ...ids(transaction), dsTransID: transaction.areq.dsTransID }, type);

export const erroReply = (acs: Acs, message: Message, headers = {}) =>
  jsonReply(message, headers, acs.has("erro-with-http-400") ? 400 : 200);

/** What every message of a transaction repeats. */
export const ids = ({ areq, id }: Transaction): Message => ({
  messageVersion: areq.messageVersion,
  threeDSServerTransID: areq.threeDSServerTransID,
  acsTransID: id,
  sdkTransID: areq.deviceChannel === "01" ? areq.sdkTransID : undefined,
});

/** The headers of a reply, which came with 2.3.1. */
export function idHeaders(acs: Acs, version: string, requestId: string, responseId: string) {
  if (version !== "2.3.1" || acs.has("no-id-headers") || !/^[\w-]+$/.test(requestId ?? "")) return {};
  return { "X-Request-ID": requestId, "X-Response-ID": responseId };
}
