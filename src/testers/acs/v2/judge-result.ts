// Judges how a challenge ends: the RReq, an Erro to the DS, and the final CRes.

import type { Finding } from "../../../common/finding.js";
import { error, NOTHING, warning } from "../../../common/finding.js";
import type { Fields } from "../../../protocol/v2/message.js";
import { textOf } from "../../../protocol/v2/message.js";
import type { ExpectedErro, ExpectedResult } from "../../../scenarios/v2/issuer/acs-case.js";
import type { Sighting } from "../../../verdict/clock.js";
import { checkErro, checkValues, describeErro, listOfStatuses } from "./check-outcome.js";
import { checkInTime } from "./due.js";
import { expectedResultOf } from "./plan.js";
import type { PurchaseJudge } from "./purchase-judge.js";
import type { Evidence } from "./state.js";

/** A timer's RReq may come this much before its time. */
const TIMER_TOLERANCE = 1000;

function checkTimer(judge: PurchaseJudge, timer: NonNullable<ExpectedResult["timer"]>, came: Sighting): Finding[] {
  const { sent, opened } = judge.transaction;
  const [start, seconds] = [timer === "stepSeconds" ? opened : sent, judge.attempt.state.timers[timer]];
  const ruling = start ? judge.clock.atLeast(start, seconds * 1000 - TIMER_TOLERANCE, came) : "violated";
  if (ruling === "met") return [];
  const early = error("acs.timer-early", "Time", {
    message: `The ACS ended the challenge before its ${seconds} s were up.`,
    actual: `${((came.at - (start ?? came).at) / 1000).toFixed(1)} s`,
    expected: `${seconds} s`,
    fix: `Wait the whole time. If this ACS has a shorter timer on purpose, give it as timers.${timer}.`,
  });
  return ruling === "violated" ? judge.behaviour("acs-rreq", [early]) : judge.timed("acs-rreq", early, ruling);
}

/** Whether the ACS's whole time for a first CReq is up, where the case meant to send that sooner. */
function mayCreqBeLate({ transaction, attempt, purchase }: PurchaseJudge, at: number): boolean {
  const waited = at - (transaction.sent?.earliestAt ?? at);
  const isPlanned = purchase.steps && !purchase.result?.timer && !purchase.result?.isOptional;
  return Boolean(isPlanned) && waited >= attempt.state.timers.firstCreqSeconds * 1000;
}

/** The codes with which an ACS refuses a CReq after its transaction has timed out. */
const TOO_LATE = ["402", "305"];

/** For an Erro in place of a CRes. If our first CReq was late, the Erro can overtake the RReq that says so. */
export function judgeErroForCres(judge: PurchaseJudge, name: Evidence, erro: Fields, unwanted: Finding): Finding[] {
  const saysLate = TOO_LATE.includes(textOf(erro, "errorCode") ?? "");
  const wasLate = saysLate && !judge.transaction.rreq && mayCreqBeLate(judge, Date.now());
  return judge.timed(name, unwanted, wasLate ? "lag" : undefined);
}

/** Holds a transaction's first RReq against what the case expects. */
export function judgeRreq(judge: PurchaseJudge, rreq: Fields, came: Sighting): Finding[] {
  const { statuses, must, should, timer, isOptional } = expectedResultOf(judge.purchase);
  const status = textOf(rreq, "transStatus");
  const wrongStatus = error("acs.result", "transStatus", {
    message: `The RReq has ${status}, not ${listOfStatuses(statuses)}.`,
    actual: status ?? NOTHING,
    expected: listOfStatuses(statuses),
    fix: statuses === "Y" ? "Authenticate the cardholder who answers rightly." : "Give Y only for the right answer.",
  });
  if (rreq.challengeCancel === "05" && mayCreqBeLate(judge, came.at)) {
    const message = "The first CReq had not reached the ACS when its timer ran out.";
    return judge.timed("acs-rreq", { ...wrongStatus, message }, "lag");
  }
  if (rreq.transStatusReason === "14" && !timer && !isOptional) {
    const actual = `${((came.at - (judge.transaction.sent?.at ?? came.at)) / 1000).toFixed(1)} s`;
    const why = {
      actual,
      expected: "no timeout",
      fix: "Wait the whole time, and give the ACS's timers in the profile.",
    };
    const message = `The ACS timed the challenge out ${actual} after the AReq, though the cardholder was in time.`;
    return judge.timed("acs-rreq", error("acs.timer-early", "Time", { ...why, message }));
  }
  // The field rules demand a status of a payment.
  if (status && !(status.length === 1 && statuses.includes(status))) return judge.behaviour("acs-rreq", [wrongStatus]);
  const ofValues = [...checkValues("RReq", rreq, must, error), ...checkValues("RReq", rreq, should, warning)];
  const ofTime = [...checkInTime(judge, "acs-rreq", came.at), ...(timer ? checkTimer(judge, timer, came) : [])];
  return [...judge.behaviour("acs-rreq", ofValues), ...ofTime];
}

const ERRO_AFTER: Record<string, ExpectedErro> = { wrong: { codes: ["201", "203"] }, silence: { codes: ["402"] } };

/** For an Erro that the ACS posts to the DS. */
export function judgeErroToDs(judge: PurchaseJudge, erro: Fields, came: Sighting): Finding[] {
  const { rres = "" } = judge.purchase;
  const expected = judge.transaction.rreq && ERRO_AFTER[rres];
  if (expected) {
    const ofTime = checkInTime(judge, "acs-erro", came.at);
    judge.see("acs-erro");
    return [...judge.behaviour("acs-erro", checkErro(erro, expected)), ...ofTime];
  }
  const why = {
    message: `The ACS posted ${describeErro(erro)} to the DS.`,
    actual: describeErro(erro),
    expected: "no Erro",
    fix: "Post an Erro only about an RRes that is faulty, or that has not come after 5 s.",
  };
  // Only an Erro about a correct RRes is wrong for certain.
  const isAboutGoodRres = judge.transaction.rreq && rres !== "erro" && !judge.transaction.hasFailed;
  return isAboutGoodRres
    ? judge.timed("acs-rreq", error("acs.erro", "Erro", why))
    : judge.behaviour("acs-rreq", [warning("acs.erro", "Erro", why)]);
}

function checkOrder(judge: PurchaseJudge, status: string | undefined): Finding[] {
  const { transaction, purchase } = judge;
  const { rreq } = transaction;
  // A CRes with N is also a way to refuse a CReq.
  const followsResult = purchase.result?.cres === "required" || (status === "Y" && transaction.status !== "Y");
  if (!followsResult || rreq?.answeredAt || (rreq && purchase.rres === "silence")) return [];
  const actual = rreq ? "before the RRes" : "before any RReq";
  return judge.timed(
    "acs-cres",
    error("acs.cres-early", "CRes", {
      message: `The final CRes came ${actual}.`,
      actual,
      expected: "after the RRes",
      fix: "Post the RReq to the AReq's dsURL, wait up to 5 s for its answer, and only then send the CRes.",
    }),
  );
}

/** For the final CRes, of a browser or of an app. */
export function judgeFinalCres(judge: PurchaseJudge, cres: Fields): Finding[] {
  const [status, result = ""] = [textOf(cres, "transStatus"), judge.transaction.rreq?.status];
  const findings = [...checkOrder(judge, status), ...checkInTime(judge, "acs-cres", Date.now())];
  judge.see("acs-cres");
  // After a bad RRes the merchant has no result, so the ACS may say N.
  const lacksRres = judge.purchase.rres !== undefined && judge.purchase.rres !== "late";
  const expected = /^[NUR]$/.test(result) ? "N" : result === "Y" && !lacksRres ? "Y" : status;
  if (!status || !expected || status === expected) return findings;
  const why = { actual: status, expected, fix: "Give Y in the CRes after an RReq with Y, and N after any failure." };
  const differs = error("acs.cres-status", "transStatus", {
    ...why,
    message: `The CRes has ${status}, and the RReq had ${result}.`,
  });
  return [...findings, ...judge.message("acs-cres", "CRes", [differs])];
}
