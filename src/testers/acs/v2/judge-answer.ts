// Judges the answer to an AReq.

import { createHash } from "node:crypto";
import type { Finding } from "../../../common/finding.js";
import { error, warning } from "../../../common/finding.js";
import type { Fields } from "../../../protocol/v2/message.js";
import { ID_FIELDS, idsOf, textOf } from "../../../protocol/v2/message.js";
import type { Reading } from "../../../protocol/v2/read.js";
import type { ExpectedAnswer } from "../../../scenarios/v2/issuer/acs-case.js";
import { ANY_STATUS, NOT_AUTHENTICATED } from "../../../scenarios/v2/issuer/purchases.js";
import { noteNotProved } from "../../../verdict/not-proved.js";
import { neverReached, UNTRUSTED_DS } from "../connection.js";
import type { EmvAcsCall } from "./call-acs.js";
import { checkIdHeaders, checkStatus } from "./call-acs.js";
import { checkEci, checkErro, checkValues, describeErro, listOfStatuses } from "./check-outcome.js";
import type { PlannedPurchase } from "./plan.js";
import { emvAcsCaseOf } from "./plan.js";
import type { PurchaseJudge } from "./purchase-judge.js";
import { asWarning } from "./purchase-judge.js";
import type { SignedAnswer } from "./signed-content.js";
import type { AcsTransaction } from "./state.js";
import { awaitsRreq } from "./state.js";

/** The answer as it was read, with what its acsSignedContent held. */
export interface AreqAnswer extends EmvAcsCall {
  reading?: Reading;
  signed?: SignedAnswer;
}

function describeExpected({ statuses, erro }: ExpectedAnswer): string {
  const ares = statuses === ANY_STATUS ? "an ARes" : statuses && `an ARes with ${listOfStatuses(statuses)}`;
  return [erro && (erro.codes[0] ? `Erro ${erro.codes[0]}` : "an Erro"), ares].filter(Boolean).join(", or ");
}

function wrongAnswer({ answer, card }: PlannedPurchase, field: string, actual: string): Finding {
  const expected = describeExpected(answer);
  const fix = answer.erro
    ? "Check each AReq before deciding on it, and refuse this one."
    : `This AReq is valid. Check that the ACS takes it, and that the profile's card "${card}" is set up for this answer.`;
  return error("acs.answer", field, {
    message: `The ACS answered with ${actual}, not ${expected}.`,
    actual,
    expected,
    fix,
  });
}

/** Notes the values that must be new in each transaction, and checks that they are. */
function checkNew({ attempt, transaction }: PurchaseJudge, { reading, signed }: AreqAnswer): Finding[] {
  const value = textOf(reading?.fields ?? {}, "authenticationValue");
  // Many test systems have a fixed value, so only the case that is about it demands a new one.
  if (value && emvAcsCaseOf(attempt).overlaps === "areqs")
    transaction.valueDigest = createHash("sha256").update(value).digest("base64url");
  transaction.acsKey = signed?.acsKey && textOf(signed.acsKey, "x");
  const others = Object.values(attempt.state.transactions).filter((other) => other !== transaction);
  const readers: Record<string, (each: AcsTransaction) => unknown> = {
    acsTransID: ({ known }) => known.acsTransID,
    authenticationValue: ({ valueDigest }) => valueDigest,
    acsEphemPubKey: ({ acsKey }) => acsKey,
  };
  return Object.entries(readers)
    .filter(([, read]) => read(transaction) && others.some((other) => read(other) === read(transaction)))
    .map(([name]) =>
      error("acs.repeated", name, {
        message: `${name} is the same as in another transaction.${name === "acsTransID" ? " [Req 27, 104, 288]" : ""}`,
        actual: "a value that came before",
        expected: "a new value",
        fix: `Make a new ${name} for each transaction.`,
      }),
    );
}

function checkStatusOf(judge: PurchaseJudge, ares: Fields, mayBeLocked: boolean): Finding[] {
  const { purchase, transaction } = judge;
  const { statuses = "", doubtful = "", should } = purchase.answer;
  const { status } = transaction;
  if (purchase.answer.isErroInferred && status && statuses.includes(status)) {
    const taken = wrongAnswer({ ...purchase, answer: { erro: purchase.answer.erro } }, "messageType", "an ARes");
    return judge.behaviour("acs-answer", [asWarning(taken)]);
  }
  // A non-payment need not have a status, and the field rules demand one of a payment.
  if (status ? statuses.includes(status) : statuses === ANY_STATUS) {
    const why = {
      message: `The requestor mandated a challenge, and the ACS answered ${status}.`,
      actual: status ?? "",
      expected: "C",
      fix: "Challenge the cardholder, unless the card's scheme allows otherwise.",
    };
    if (status && purchase.answer.declines?.includes(status)) noteNotProved(judge.attempt, "acs-declined");
    const doubt = status && doubtful.includes(status) ? [warning("acs.indicator", "transStatus", why)] : [];
    return judge.behaviour("acs-answer", [...doubt, ...checkValues("ARes", ares, should, warning)]);
  }
  const finding = wrongAnswer(purchase, "transStatus", `an ARes with ${status ?? "no status"}`);
  if (!mayBeLocked || !status || !NOT_AUTHENTICATED.includes(status)) return judge.behaviour("acs-answer", [finding]);
  judge.leaveCase("acs-answer", "case-not-played");
  const fix = "An earlier purchase may have locked the card. Give commands.resetCard in the profile.";
  return [{ ...asWarning(finding), fix }];
}

function judgeAres(judge: PurchaseJudge, answer: AreqAnswer, ares: Reading, mayBeLocked: boolean): Finding[] {
  const { transaction, purchase, attempt } = judge;
  const { fields } = ares;
  const { known } = transaction;
  if (!purchase.answer.statuses && !transaction.isOffCase)
    return judge.behaviour("acs-answer", [wrongAnswer(purchase, "messageType", "an ARes")]);
  transaction.status = /^[A-Z]$/.exec(textOf(fields, "transStatus") ?? "")?.[0];
  known.acsTransID = idsOf(fields).acsTransID;
  known.acsDecConInd = fields.acsDecConInd === "Y" ? "Y" : "N";
  for (const name of ["acsInterface", "acsUiTemplate"])
    known[name] = /^\d\d$/.exec(textOf(fields, `acsRenderingType.${name}`) ?? "")?.[0];
  const ofMessage = [
    ...ares.findings,
    ...(answer.received ? checkStatus(answer.received) : []),
    ...(answer.received ? checkIdHeaders(answer.received, ares, textOf(known, "dsTransID")) : []),
    ...(answer.signed?.findings ?? []),
    ...checkEci(fields, transaction),
    ...checkNew(judge, answer),
    ...checkSpeed(judge.clock.running(answer.exchange.at), attempt.state.timers.aresSeconds),
  ];
  const findings = [...checkStatusOf(judge, fields, mayBeLocked), ...judge.message("acs-answer", "ARes", ofMessage)];
  // A case that takes any status expects an RReq only after a challenge.
  if (!awaitsRreq(transaction) && !purchase.steps) judge.see("acs-rreq");
  return findings;
}

function checkSpeed(milliseconds: number, aresSeconds: number): Finding[] {
  if (milliseconds <= aresSeconds * 500) return [];
  const message = `The ARes took over ${aresSeconds / 2} s, and a DS with a shorter timer would have given up.`;
  const expected = `up to ${aresSeconds / 2} s`;
  return [
    warning("acs.slow", "Time", { message, actual: `over ${aresSeconds / 2} s`, expected, fix: "Answer sooner." }),
  ];
}

function judgeErro(judge: PurchaseJudge, { fields, findings }: Reading): Finding[] {
  const { purchase } = judge;
  const expected = purchase.answer.erro;
  // The Erro may repeat what the case spoilt, and cannot know the version of what it could not read.
  const spoilt = expected ? [...Object.keys(purchase.fields ?? {}), ...(purchase.body ? ID_FIELDS : [])] : [];
  if (spoilt.includes("messageType")) spoilt.push("errorMessageType");
  const ofCase = expected ? checkErro(fields, expected) : [wrongAnswer(purchase, "messageType", describeErro(fields))];
  const ofMessage = findings.filter(({ field }) => !spoilt.includes(field));
  return [...judge.behaviour("acs-answer", ofCase), ...judge.message("acs-answer", "Erro", ofMessage)];
}

const ACCESS_DENIED = "303";

function judgeRefusal(judge: PurchaseJudge, { reading, failure, code, exchange }: AreqAnswer): Finding[] {
  const { connection } = judge.purchase;
  if (!connection || connection === "chunked") return [];
  const { rule, field } = UNTRUSTED_DS[connection];
  const fix =
    connection === "old-tls"
      ? "Take an AReq over HTTPS only, with TLS 1.2 or later."
      : "Take an AReq over HTTPS only, and require a client certificate that verifies against the DS's CA.";
  const why = { expected: "a refused connection", fix };
  if (reading?.type === "ARes") {
    const message = "The ACS served a DS that it must refuse.";
    return judge.behaviour("acs-answer", [error(`${rule}-accepted`, field, { ...why, message, actual: "an ARes" })]);
  }
  if (failure && neverReached(code)) return judge.unanswered("acs-answer", failure);
  if (!exchange.response) return [];
  const isDenial = reading?.type === "Erro" ? reading.fields.errorCode === ACCESS_DENIED : (exchange.status ?? 0) < 500;
  if (!isDenial) noteNotProved(judge.attempt, "acs-refusal");
  const message = "The ACS gave no ARes, but it refused the DS only after the TLS handshake.";
  return judge.behaviour("acs-answer", [
    warning(`${rule}-late`, field, { ...why, message, actual: `HTTP ${exchange.status}` }),
  ]);
}

export function judgeAnswer(judge: PurchaseJudge, answer: AreqAnswer, mayBeLocked: boolean): Finding[] {
  const { reading, failure, received } = answer;
  const { statuses, erro } = judge.purchase.answer;
  if (!statuses && !erro) return judgeRefusal(judge, answer);
  if (!reading || !received) return failure ? judge.unanswered("acs-answer", failure) : [];
  if (reading.type === "ARes") return judgeAres(judge, answer, reading, mayBeLocked);
  if (reading.type === "Erro") return judgeErro(judge, reading);
  const [badStatus] = checkStatus(received);
  return badStatus ? judge.unanswered("acs-answer", badStatus) : judge.message("acs-answer", "ARes", reading.findings);
}
