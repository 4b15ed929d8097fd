import { randomInt } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { PASSWORD, TRIES } from "./cards.js";
import { trustListKey } from "./decision.js";
import { sendResult } from "./results.js";
import type { Acs, Ending, Message, Problem, Result, Transaction } from "./types.js";

export const PASSED: Ending = { status: "Y" };
const DENIED: Ending = { status: "N", reason: "01" };

/** Ends a transaction with its one RReq. A later call gets the first call's result. */
export function finish(acs: Acs, transaction: Transaction, ending: Ending): Promise<Result> {
  if (transaction.result) return transaction.result;
  clearTimeout(transaction.timer);
  transaction.ending = ending;
  if (ending.status === "Y" && transaction.trusted) acs.trustList.add(trustListKey(transaction.areq));
  const sent = (async () => {
    if (acs.has("cres-before-rreq") && transaction.started) await sleep(2500);
    return { ...ending, problem: await sendResult(acs, transaction, ending) };
  })();
  if (acs.has("cres-before-rreq")) transaction.result = Promise.resolve(ending);
  else if (acs.has("cres-before-rres")) transaction.result = Promise.race([sent, sleep(1000, ending)]);
  else transaction.result = sent;
  return transaction.result;
}

function startTimer(acs: Acs, transaction: Transaction, seconds: number, action: () => void) {
  clearTimeout(transaction.timer);
  if (!acs.closing.aborted) transaction.timer = setTimeout(action, seconds * 1000).unref();
}

export function awaitFirstCreq(acs: Acs, transaction: Transaction) {
  if (acs.has("no-first-creq-timer")) return;
  const seconds = acs.timers.firstCreqSeconds * (acs.has("first-creq-timer-early") ? 0.5 : 1);
  const cancel = acs.has("first-creq-timeout-as-04") ? "04" : "05";
  startTimer(acs, transaction, seconds, () => finish(acs, transaction, { status: "N", reason: "14", cancel }));
}

/** Starts anew with each page or screen. */
export function awaitStep(acs: Acs, transaction: Transaction, afterwards?: () => void) {
  transaction.started = true;
  clearTimeout(transaction.timer);
  if (acs.has(transaction.app ? "no-app-step-timer" : "no-browser-step-timer")) return;
  const cancel = acs.has("step-timeout-as-05") ? "05" : "04";
  startTimer(acs, transaction, acs.timers.stepSeconds, () =>
    finish(acs, transaction, { status: "N", reason: "14", cancel }).then(afterwards),
  );
}

export function awaitDecision(acs: Acs, transaction: Transaction) {
  const seconds = 60 * Number(transaction.areq.threeDSRequestorDecMaxTime ?? 1);
  startTimer(acs, transaction, seconds, () => finish(acs, transaction, { status: "U", reason: "24", cancel: "03" }));
}

export const openOnCard = (acs: Acs, card: string | null) =>
  [...acs.transactions.values()].filter(
    ({ areq, kind, ending }) => areq.acctNumber === card && kind !== "frictionless" && !ending,
  );

/** Challenges that overlap on a card share a code, because `commands.code` knows only the card. */
export function issueCode(acs: Acs, card: string) {
  if (openOnCard(acs, card).some(({ kind }) => kind === "code")) return;
  acs.codes.set(card, acs.has("one-time-code") ? String(randomInt(100000, 1000000)) : PASSWORD);
}

/** Gives the ending, or nothing if the cardholder may try again. */
export function judgeCode(acs: Acs, transaction: Transaction, code: string): Ending | undefined {
  if (!code && !acs.has("empty-code-is-a-try")) return undefined;
  transaction.answers++;
  const inApp = !!transaction.app;
  const spoilt = transaction.answers > 1 && acs.has(inApp ? "app-refuses-second-try" : "refuses-second-try");
  if (code === acs.codes.get(transaction.areq.acctNumber) && !spoilt) return PASSED;
  if (transaction.answers < (acs.options.tries ?? TRIES) || acs.has("endless-tries")) return undefined;
  if (acs.has("passes-on-last-try")) return PASSED;
  return { status: "N", reason: acs.has("reason-01-after-tries") ? "01" : "19" };
}

/** Gives the ending, or nothing while the cardholder has not answered in the bank's app. */
export function judgeOutOfBand(acs: Acs, transaction: Transaction): Ending | undefined {
  if (!transaction.decision && !acs.has("out-of-band-passes-unapproved")) return undefined;
  transaction.answers++;
  return transaction.decision !== "deny" || acs.has("out-of-band-passes-denied") ? PASSED : DENIED;
}

/** The cardholder's answer in the bank's app, to the card's newest request. False if none is open. */
export function takeDecision(acs: Acs, card: string | null, decision: string) {
  const transaction = openOnCard(acs, card).findLast(({ kind }) => kind !== "code");
  if (!transaction) return false;
  transaction.decision = decision;
  if (transaction.kind === "decoupled") {
    void finish(acs, transaction, decision === "approve" || acs.has("decoupled-passes-denied") ? PASSED : DENIED);
  } else if (acs.has("out-of-band-rreq-at-once")) {
    void finish(acs, transaction, judgeOutOfBand(acs, transaction) as Ending);
  }
  return true;
}

export function cancelled(acs: Acs, { areq, app }: Transaction, cancel = "01"): Ending {
  const reason = ["04", "05"].includes(cancel) ? "14" : areq.messageVersion === "2.3.1" && !app ? "19" : "01";
  return { status: acs.has("cancel-as-u") ? "U" : "N", reason, cancel };
}

/** The ending after an Erro. 2.3.1 tells an Erro about a CRes (09) from one about a CReq (10). */
export function broken({ areq }: Transaction, erro: Message, cancel: "09" | "10"): Ending {
  return { status: "U", reason: "07", cancel: areq.messageVersion === "2.3.1" ? cancel : "06", erro };
}

/** Why a CReq for a transaction that has ended is refused. */
export function tooLate({ ending, areq }: Transaction): Problem {
  if (ending?.reason === "14") return { code: "402", detail: "The challenge timed out" };
  return { code: areq.messageVersion === "2.3.1" ? "315" : "305", detail: "The challenge has ended" };
}

/** An ending that came from the bank's app, and whose CRes the cardholder has yet to fetch. */
export const awaitsCres = (transaction: Transaction) =>
  !!transaction.decision && !transaction.delivered && transaction.ending?.reason !== "14";

export function finalStatus(acs: Acs, { status, cancel }: Result) {
  if (acs.has("cres-y-after-rreq-n") && status === "N" && !cancel) return "Y";
  return status === "Y" ? "Y" : "N";
}
