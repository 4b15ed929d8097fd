import { extensions } from "./areq-fields.js";
import { cres, erroToShop, htmlReply, postForm, shopFields, toShop } from "./browser-replies.js";
import { erroAbout } from "./erro.js";
import { checkFields, codes, gravest, oneOf, required, uuid } from "./formats.js";
import { decodeObject, type Reply } from "./http.js";
import { challengePage, postingPage, textPage } from "./pages.js";
import { sendResult } from "./results.js";
import {
  awaitStep,
  awaitsCres,
  broken,
  cancelled,
  finalStatus,
  finish,
  issueCode,
  judgeCode,
  judgeOutOfBand,
  PASSED,
  tooLate,
} from "./transaction.js";
import type { Acs, Message, Problem, Transaction } from "./types.js";

const unknown = () => htmlReply(textPage("We know of no such purchase."), 400);
const over = () => htmlReply(textPage("This check has ended."));

function show(acs: Acs, transaction: Transaction, notice = ""): Reply {
  const { areq, browser } = transaction;
  awaitStep(acs, transaction, () => {
    if (areq.messageVersion === "2.3.1" || !acs.has("timeout-cres-from-server")) return;
    postForm(acs, areq.notificationURL, shopFields(acs, cres(acs, transaction, "N"), browser?.sessionData));
  });
  return htmlReply(challengePage(acs, transaction, notice), 200, {
    ...(acs.has("x-frame-options") && { "x-frame-options": "sameorigin" }),
    ...(acs.has("x-frame-options-on-second-page") && notice && { "x-frame-options": "sameorigin" }),
    ...(acs.has("frame-ancestors") && { "content-security-policy": "frame-ancestors 'self'" }),
    ...(acs.has("needs-same-site-cookie") && { "set-cookie": "session=1; Secure; SameSite=Strict" }),
  });
}

function checkCreq(acs: Acs, { areq }: Transaction, creq: Message): Problem | undefined {
  const problems = checkFields(
    creq,
    {
      messageType: required(oneOf("CReq")),
      messageVersion: !acs.has("takes-other-creq-version") && required(oneOf(areq.messageVersion)),
      threeDSServerTransID: required(uuid),
      challengeWindowSize: required(codes(5, false)),
      messageExtension: extensions(areq.messageVersion),
    },
    areq.messageVersion,
  );
  if (creq.threeDSServerTransID !== areq.threeDSServerTransID && !acs.has("takes-other-server-id")) {
    problems.push({ code: "301", detail: "threeDSServerTransID" });
  }
  return gravest(problems);
}

/** Why a second CReq in an open challenge is refused, if it is. */
function checkReload(acs: Acs, { browser, areq }: Transaction, creq: Message): Problem | undefined {
  if (!browser) return undefined;
  if (browser.creq !== JSON.stringify(creq)) return { code: "305", detail: "The CReq differs from the first" };
  if (!acs.has("refuses-reload")) return undefined;
  return { code: areq.messageVersion === "2.3.1" ? "314" : "305", detail: "The CReq came twice" };
}

export async function serveCreq(acs: Acs, form: URLSearchParams): Promise<Reply> {
  const creq = decodeObject(form.get("creq"));
  const transaction = acs.transactions.get(creq?.acsTransID);
  if (!creq || transaction?.areq.deviceChannel !== "02") return unknown();
  if (acs.has("creq-refuses-padding") && form.get("creq")?.endsWith("=")) return unknown();
  const sessionData = form.get("threeDSSessionData");
  if (transaction.kind === "frictionless" && acs.has("challenges-after-frictionless")) {
    issueCode(acs, transaction.areq.acctNumber);
    transaction.kind = "code";
  }
  if (transaction.kind === "frictionless" || transaction.kind === "decoupled") {
    return erroToShop(acs, transaction, { code: "305", detail: "The ARes asked for no challenge" }, sessionData);
  }
  if (transaction.ending?.reason === "14" && acs.has("challenges-after-timeout")) {
    return htmlReply(challengePage(acs, transaction, ""));
  }
  if (transaction.ending) {
    if (acs.has("second-rreq-after-creq")) await sendResult(acs, transaction, transaction.ending);
    return erroToShop(acs, transaction, tooLate(transaction), sessionData);
  }
  const problem = checkCreq(acs, transaction, creq) ?? checkReload(acs, transaction, creq);
  if (problem) {
    await finish(acs, transaction, broken(transaction, erroAbout(acs, transaction, problem, "CReq"), "10"));
    return erroToShop(acs, transaction, problem, sessionData);
  }
  transaction.browser = { creq: JSON.stringify(creq), sessionData, windowSize: creq.challengeWindowSize };
  if (!acs.has("redirects-first")) return show(acs, transaction);
  awaitStep(acs, transaction);
  return htmlReply(postingPage(`${acs.urls.pages}/start`, { id: transaction.id }));
}

/** The page that the first one leads to, on the second origin. */
export function serveStart(acs: Acs, form: URLSearchParams): Reply {
  const transaction = acs.transactions.get(form.get("id") ?? "");
  if (!transaction?.browser) return unknown();
  return transaction.ending ? over() : show(acs, transaction);
}

export async function serveExpired(acs: Acs, query: URLSearchParams): Promise<Reply> {
  const transaction = acs.transactions.get(query.get("id") ?? "");
  if (!transaction?.browser) return unknown();
  if (!transaction.ending) return htmlReply(challengePage(acs, transaction, ""));
  if (transaction.delivered) return over();
  transaction.delivered = true;
  const result = await finish(acs, transaction, transaction.ending);
  return toShop(acs, transaction, cres(acs, transaction, result.status === "Y" ? "Y" : "N"));
}

export async function serveAnswer(acs: Acs, form: URLSearchParams, cookie?: string): Promise<Reply> {
  let transaction = acs.transactions.get(form.get("id") ?? "");
  if (!transaction?.browser || (acs.has("needs-same-site-cookie") && !cookie?.includes("session=1"))) return unknown();
  if (acs.has("one-challenge-per-card")) {
    const newest = [...acs.transactions.values()].findLast(
      ({ areq, browser }) => browser && areq.acctNumber === transaction?.areq.acctNumber,
    );
    transaction = newest ?? transaction;
  }
  if (transaction.ending && !awaitsCres(transaction)) {
    if (acs.has("second-rreq-after-form")) await sendResult(acs, transaction, transaction.ending);
    return over();
  }
  transaction.trusted = transaction.offersTrust && form.get("trust") === "Y";
  const code = form.get("code") ?? "";
  const outOfBand = transaction.kind === "outOfBand";
  const cancels = form.has("cancel");
  const passesEmpty = !code && !cancels && !outOfBand && acs.has("empty-code-passes-in-rreq");
  let ending = transaction.ending;
  if (cancels) ending ??= cancelled(acs, transaction);
  else if (outOfBand) ending ??= judgeOutOfBand(acs, transaction);
  else ending ??= passesEmpty ? PASSED : judgeCode(acs, transaction, code);
  if (!ending) {
    return show(
      acs,
      transaction,
      outOfBand ? "We have no answer yet." : code ? "That code is wrong." : "Enter your code.",
    );
  }
  transaction.delivered = true;
  const result = await finish(acs, transaction, ending);
  if (result.problem && acs.has("no-cres-after-bad-rres")) return htmlReply(textPage("Something went wrong."), 500);
  return toShop(acs, transaction, cres(acs, transaction, passesEmpty ? "N" : finalStatus(acs, result)));
}
