import type { Finding } from "../../../common/finding.js";
import { error, warning } from "../../../common/finding.js";
import { isHttpUrl } from "../../../common/urls.js";
import { messageOf, UserError } from "../../../common/user-error.js";
import { checkDestination } from "../../../http/allowed-hosts.js";
import type { Simulator } from "../../../http/simulator.js";
import { parseCertificates } from "../../../pki/credential.js";
import { buildErro } from "../../../protocol/v2/erro.js";
import { describeBody, idHeaders, JSON_CONTENT_TYPE, readJson } from "../../../protocol/v2/http.js";
import { deriveKey } from "../../../protocol/v2/jose/keys.js";
import type { Fields } from "../../../protocol/v2/message.js";
import { idsOf, textOf } from "../../../protocol/v2/message.js";
import { readObject } from "../../../protocol/v2/read.js";
import { isVersion } from "../../../protocol/v2/versions.js";
import type { AcsPurchase } from "../../../scenarios/v2/issuer/acs-case.js";
import { knownSchemeOf } from "../../../schemes/schemes.js";
import type { Attempt } from "../../../verdict/attempt.js";
import { noteNotProved } from "../../../verdict/not-proved.js";
import { acsGuard, UNTRUSTED_DS } from "../connection.js";
import type { CaseAreq } from "./areq.js";
import { buildAreq } from "./areq.js";
import type { EmvAcsCall, Posting } from "./call-acs.js";
import { checkDuration, postToAcs } from "./call-acs.js";
import type { AreqAnswer } from "./judge-answer.js";
import { judgeAnswer } from "./judge-answer.js";
import { liveTestOf } from "./live-test.js";
import { gatherAreqs, noteMannerOfPlay } from "./manner-of-play.js";
import type { PlannedPurchase } from "./plan.js";
import { purchaseAt, purchasesIn } from "./plan.js";
import type { PurchaseJudge } from "./purchase-judge.js";
import { asWarning, judgePurchase } from "./purchase-judge.js";
import { checkSignedContent } from "./signed-content.js";
import type { EmvAcsTest } from "./state.js";
import { awaitsRreq } from "./state.js";
import type { AreqRequest } from "./test-request.js";
import { SDK_REFERENCE_NUMBER } from "./valid-areq.js";

/** The fields of an AReq against which later messages and pages are checked. None is the cardholder's. */
const REMEMBERED = [
  "messageVersion",
  "deviceChannel",
  "messageCategory",
  "dsReferenceNumber",
  "threeDSRequestorChallengeInd",
  "threeDSRequestorDecReqInd",
  "threeDSRequestorSpcSupport",
  "deviceRenderOptions",
  "purchaseAmount",
  "purchaseExponent",
  "merchantName",
];

const CHUNKED = { "content-type": "Application/JSON;charset=UTF-8", "transfer-encoding": "chunked" };

function postAsDs(
  simulator: Simulator,
  attempt: Attempt<EmvAcsTest>,
  message: Posting["message"],
  known: Fields,
  connection?: AcsPurchase["connection"],
): Promise<EmvAcsCall> {
  const { acsUrl: url, tlsRoots, timers } = liveTestOf(attempt).request;
  const headers = {
    "content-type": JSON_CONTENT_TYPE,
    ...idHeaders([known.messageVersion].find(isVersion), textOf(known, "dsTransID")),
    ...(connection === "chunked" && CHUNKED),
  };
  const presented =
    connection && connection !== "chunked" ? UNTRUSTED_DS[connection].presents(simulator.pki) : undefined;
  return postToAcs(simulator, { from: "DS", url, message, headers, seconds: timers.aresSeconds, tlsRoots, presented });
}

/** Notes the transaction before its AReq leaves, since an RReq may overtake the ARes. */
function noteAreq({ log }: Simulator, judge: PurchaseJudge, areq: Fields, card: string, isEdited: boolean): Fields {
  const { attempt, transaction, purchase } = judge;
  if (transaction.sent) throw new UserError("This purchase's AReq has been sent. Begin the case again.", 409);
  const { dsTransID, ...otherIds } = idsOf(areq);
  const masker = log.maskerFor(attempt.run, card);
  const remembered = JSON.stringify(Object.fromEntries(REMEMBERED.map((name) => [name, areq[name]])));
  const safe = isEdited ? readObject(masker.text(remembered), () => []).fields : JSON.parse(remembered);
  transaction.known = { ...safe, ...otherIds, dsTransID };
  transaction.sent = judge.clock.sight();
  transaction.scheme = knownSchemeOf(card);
  log.label(attempt, { card, merchantName: attempt.merchantName ?? textOf(areq, "merchantName"), keys: otherIds });
  // Every one is kept, since an RReq is found by it. The case bounds their number.
  if (dsTransID && (purchase.answer.statuses || isEdited))
    attempt.keys.dsTransID = [...(attempt.keys.dsTransID ?? []), masker.text(dsTransID)];
  noteMannerOfPlay(attempt, purchase);
  if (isEdited) judge.leaveCase("acs-answer", "case-not-played");
  return transaction.known;
}

async function readAnswer(
  { pki }: Simulator,
  attempt: Attempt<EmvAcsTest>,
  call: EmvAcsCall,
  areq: Fields,
): Promise<AreqAnswer> {
  if (!call.received) return call;
  const { body, headers } = call.received;
  const reading = readJson(call.received, { types: ["ARes", "Erro"], link: "ds-acs", sender: "A", transaction: areq });
  call.exchange.response = describeBody(body, headers, reading);
  const jws = reading.type === "ARes" && textOf(reading.fields, "acsSignedContent");
  if (!jws) return { ...call, reading };
  const { signingRoots } = liveTestOf(attempt).request;
  const roots = signingRoots
    ? parseCertificates(signingRoots, "signingRoots")
    : [pki.credential("ds-root").certificate];
  return { ...call, reading, signed: await checkSignedContent(jws, areq.sdkEphemPubKey, roots) };
}

/** Keeps what the challenge needs, if `--allow-acs` lets the simulator go to its URL. */
async function prepareChallenge(
  { settings }: Simulator,
  attempt: Attempt<EmvAcsTest>,
  number: number,
  { reading, signed }: AreqAnswer,
  privateJwk: Fields | undefined,
): Promise<Finding | undefined> {
  const url = signed?.acsUrl ?? textOf(reading?.fields ?? {}, "acsURL") ?? "";
  if (!isHttpUrl(url)) return undefined;
  const refusal = await checkDestination(url, acsGuard(settings)).then(() => undefined, messageOf);
  if (refusal) {
    const message = "The challenge was not played, since the simulator may not go to its URL.";
    return warning("acs.not-allowed", "acsURL", { message, actual: url, expected: "an allowed host", fix: refusal });
  }
  const { challengeUrls, channels } = liveTestOf(attempt);
  challengeUrls.set(number, url);
  if (signed?.acsKey && privateJwk)
    channels.set(number, { key: deriveKey(privateJwk, signed.acsKey, SDK_REFERENCE_NUMBER), sent: 0, ivs: [] });
  return undefined;
}

/** Posts an Erro about the ARes, which the ACS must take without a message in return. */
async function refuseAres(
  simulator: Simulator,
  attempt: Attempt<EmvAcsTest>,
  number: number,
  known: Fields,
): Promise<void> {
  const erro = buildErro({ code: "203", detail: "acsReferenceNumber" }, "D", { ...known, messageType: "ARes" });
  const { exchange, received, failure } = await postAsDs(
    simulator,
    attempt,
    { name: "Erro", body: JSON.stringify(erro) },
    known,
  );
  const isErro = received && readObject(received.body, () => []).type === "Erro";
  const status = exchange.status ?? 0;
  // No rule names the HTTP status that follows an Erro, and some ACSs give a 4xx to all that is no AReq.
  const isClientError = status >= 400 && status < 500;
  await judgePurchase(simulator, attempt, number, (judge) => {
    const actual = isErro ? "an Erro" : `${failure ? "a page, under " : ""}HTTP ${status}`;
    const why = {
      actual,
      expected: "HTTP 200 with no message",
      fix: "Take an Erro with any code, and never answer one.",
    };
    const refused = error("acs.erro-refused", "Erro", {
      ...why,
      message: `The ACS answered the DS's Erro with ${actual}.`,
    });
    if (failure && status === 0) exchange.findings = judge.unanswered("acs-answer", failure);
    else if (failure?.rule === "acs.endless") exchange.findings = judge.behaviour("acs-answer", [failure]);
    else if (isErro || (status >= 300 && !isClientError)) exchange.findings = judge.behaviour("acs-answer", [refused]);
    else if (isClientError || failure) exchange.findings = judge.behaviour("acs-answer", [asWarning(refused)]);
    judge.exchanges.push({ ...exchange, deliberate: "The ARes was good, and the DS refuses it all the same." });
    judge.see("acs-answer");
  });
}

/** A case that takes any status sees the RReq that it is about only if the ACS chooses to challenge. */
function noteMissingChallenge({ attempt, purchase }: PurchaseJudge): void {
  if (!purchase.result || purchase.steps) return;
  const all = purchasesIn(attempt, purchase.version).map(({ number }) => attempt.state.transactions[number]);
  if (all.every((each) => each?.answeredAt && !awaitsRreq(each))) noteNotProved(attempt, "acs-no-challenge");
}

function describeChange({ title, answer, connection }: PlannedPurchase): string | undefined {
  if (connection && !answer.statuses) return `The DS has ${title}.`;
  return answer.erro ? `The DS sends ${title}.` : undefined;
}

/** Sends the AReq of one purchase, and judges the answer. */
export async function sendAreq(
  simulator: Simulator,
  attempt: Attempt<EmvAcsTest>,
  number: number,
  request: AreqRequest,
): Promise<void> {
  const purchase = purchaseAt(attempt, number);
  const edited = request.areq;
  const { fields, body, privateJwk }: CaseAreq =
    edited === undefined
      ? buildAreq(attempt, number, request)
      : { fields: readObject(edited, () => []).fields, body: edited };
  const card = /^\d{13,19}$/.exec(textOf(fields, "acctNumber") ?? "")?.[0] ?? request.card;
  const known = await judgePurchase(simulator, attempt, number, (judge) =>
    noteAreq(simulator, judge, fields, card, edited !== undefined),
  );
  await gatherAreqs(simulator, attempt, purchase);
  const name = readObject(body, () => []).type ?? "Unreadable message";
  const call = await postAsDs(simulator, attempt, { name, body }, known, purchase.connection);
  const answer = await readAnswer(simulator, attempt, call, fields);
  const barred = await prepareChallenge(simulator, attempt, number, answer, privateJwk);
  const toRefuse = await judgePurchase(simulator, attempt, number, (judge) => {
    const { transaction } = judge;
    const { exchange } = call;
    exchange.findings = judgeAnswer(judge, answer, request.mayBeLocked === true);
    if (answer.reading)
      exchange.findings.push(...checkDuration(judge, "acs-answer", exchange, attempt.state.timers.aresSeconds));
    if (edited === undefined) exchange.deliberate = describeChange(purchase);
    else exchange.note ??= "The tester edited this AReq, so the attempt is not the case, and cannot pass.";
    if (barred && purchase.steps) {
      judge.leaveCase("acs-steps", "case-not-played");
      exchange.findings.push(barred);
    }
    transaction.answeredAt = Date.now();
    noteMissingChallenge(judge);
    simulator.log.label(judge.attempt, { keys: { acsTransID: textOf(transaction.known, "acsTransID") } });
    judge.exchanges.push(exchange);
    if (purchase.refusesAres && !transaction.hasFailed) return transaction.known;
    judge.see("acs-answer");
    return undefined;
  });
  if (toRefuse) await refuseAres(simulator, attempt, number, toRefuse);
}
