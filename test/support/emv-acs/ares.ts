import { trustListField } from "./areq-fields.js";
import { cardKind, proof } from "./cards.js";
import { decide, indicators, trustListKey } from "./decision.js";
import { ids } from "./erro.js";
import { openChannel } from "./jose.js";
import { authenticationFields } from "./results.js";
import { chooseRendering } from "./screens.js";
import { awaitDecision, awaitFirstCreq, finish, issueCode, openOnCard, PASSED } from "./transaction.js";
import type { Acs, Message, Problem, Transaction } from "./types.js";

function statusFields(acs: Acs, areq: Message, status: string, reason?: string): Message {
  const fields = { transStatus: status, transStatusReason: reason, ...proof(acs, areq, status) } as Message;
  if (acs.has("no-value-in-ares") && status === "Y") delete fields.authenticationValue;
  if (acs.has("no-reason-with-n") && status === "N") delete fields.transStatusReason;
  if (acs.has("no-reason-with-u") && status === "U") delete fields.transStatusReason;
  return fields;
}

function decoupledFields(acs: Acs, transaction: Transaction): Message {
  const text = "Open the Example Bank app to approve this purchase.";
  const cardholderInfo = transaction.areq.messageVersion === "2.3.1" ? { text } : text;
  return { acsDecConInd: "Y", ...(!acs.has("decoupled-without-text") && { cardholderInfo }) };
}

/** Decides a valid AReq, and starts the transaction's first timer where an RReq is due. */
export function answerAreq(acs: Acs, areq: Message, id: string): { ares: Message } | { problem: Problem } {
  const card = cardKind(acs, areq.acctNumber);
  if (!card && !acs.has("declines-unknown-card") && !acs.has("authenticates-unknown-card")) {
    return { problem: { code: "305", detail: "acctNumber" } };
  }
  const transaction: Transaction = { id, areq, kind: "frictionless", answers: 0 };
  acs.transactions.set(id, transaction);
  const latest = areq.messageVersion === "2.3.1";
  const inApp = areq.deviceChannel === "01";
  const listed = indicators(areq).includes("08") && acs.trustList.has(trustListKey(areq));
  const common: Message = {
    messageType: "ARes",
    ...ids(transaction),
    dsTransID: areq.dsTransID,
    dsReferenceNumber: acs.has("own-ds-reference") ? "EXAMPLE_DS" : areq.dsReferenceNumber,
    acsReferenceNumber: "EXAMPLE_BANK_ACS_0051",
    acsOperatorID: "example-bank",
    ...(inApp && latest && { deviceInfoRecognisedVersion: "1.6", threeDSRequestorAppURLInd: "N" }),
    ...(listed && !acs.has("trust-list-not-in-ares") && trustFields(areq)),
    ...(acs.has("sends-extension") && { messageExtension: [RISK_SCORE] }),
  };
  const { status, reason } = decide(acs, areq, card);
  const final = (...outcome: [string, string?]) => ({ ares: { ...common, ...statusFields(acs, areq, ...outcome) } });
  if (status !== "C" && status !== "D") {
    if (acs.has("no-sdk-trans-id")) delete common.sdkTransID;
    if (acs.has("rreq-after-frictionless") && status === "Y") setTimeout(() => finish(acs, transaction, PASSED), 300);
    return final(status, reason);
  }

  if (acs.has("limits-open-challenges") && openOnCard(acs, areq.acctNumber).length >= 3) return final("N", "04");
  const kind = status === "D" ? "decoupled" : card === "outOfBand" ? "outOfBand" : "code";
  if (status === "C" && inApp) {
    const rendering = chooseRendering(acs, areq, kind);
    if (!rendering) return final("U", "03");
    const channel = openChannel(acs, areq);
    if (!channel && acs.has("declines-bad-sdk-key")) return final("U", "09");
    if (!channel) return { problem: { code: "203", detail: "sdkEphemPubKey" } };
    transaction.app = { key: channel.key, rendering, received: 0, sent: 0 };
    Object.assign(common, { acsRenderingType: rendering, acsSignedContent: channel.signedContent });
  } else if (status === "C")
    common.acsURL = `${acs.urls.challenge}/challenge${acs.has("query-in-acs-url") ? "?bank=7&lang=en" : ""}`;
  if (common.acsURL && acs.has("acs-url-per-transaction")) common.acsURL = `${acs.urls.challenge}/challenge?id=${id}`;
  if (kind === "code") issueCode(acs, areq.acctNumber);
  transaction.kind = kind;
  transaction.offersTrust = status === "C" && indicators(areq).includes("09");
  (status === "D" ? awaitDecision : awaitFirstCreq)(acs, transaction);
  const { authenticationType, authenticationMethod } = authenticationFields(acs, transaction);
  return {
    ares: {
      ...common,
      transStatus: status,
      acsChallengeMandated: indicators(areq).includes("04") ? "Y" : "N",
      ...(latest ? { authenticationMethod } : { authenticationType }),
      ...(status === "D" && decoupledFields(acs, transaction)),
    },
  };
}

const RISK_SCORE = { name: "Risk score", id: "A000000999-risk", criticalityIndicator: false, data: { score: "12" } };
const trustFields = (areq: Message) => ({ [trustListField(areq)]: "Y", [`${trustListField(areq)}Source`]: "03" });
