import { erroAbout, ids } from "./erro.js";
import { base64url, post, type Reply } from "./http.js";
import { postingPage } from "./pages.js";
import type { Acs, Message, Problem, Transaction } from "./types.js";

export function htmlReply(body: string, status = 200, headers = {}): Reply {
  return {
    status,
    body,
    headers: { "content-type": "text/html; charset=utf-8", "cache-control": "no-store", ...headers },
  };
}

/** Posts from the server what a browser would normally post. */
export function postForm(acs: Acs, url: string, fields: Message) {
  const headers = { "content-type": "application/x-www-form-urlencoded" };
  void post(url, new URLSearchParams(fields).toString(), { headers, ca: acs.options.dsCa, signal: acs.closing }, 10);
}

/** The form that carries a CRes or an Erro to the shop. */
export function shopFields(acs: Acs, message: Message, sessionData: string | null | undefined): Message {
  let encoded = base64url(JSON.stringify(message));
  if (acs.has("pads-cres")) encoded = encoded.padEnd(Math.ceil(encoded.length / 4) * 4, "=");
  let session = sessionData ?? (acs.has("invents-session-data") ? "null" : undefined);
  if (acs.has("strips-session-padding")) session = session?.replace(/=+$/, "");
  if (acs.has("cuts-session-data")) session = session?.slice(0, 1000);
  return {
    [message.messageType === "Erro" && acs.has("erro-field") ? "erro" : "cres"]: encoded,
    ...(session !== undefined && { threeDSSessionData: session }),
  };
}

export function cres(acs: Acs, transaction: Transaction, transStatus: string): Message {
  const completion = acs.has("completion-in-browser-cres") && { challengeCompletionInd: "Y" };
  return { messageType: "CRes", ...ids(transaction), transStatus, ...completion };
}

export function toShop(acs: Acs, transaction: Transaction, message: Message, sessionData?: string | null): Reply {
  const fields = shopFields(acs, message, sessionData === undefined ? transaction.browser?.sessionData : sessionData);
  const how = { button: !acs.has("needs-javascript"), target: acs.has("leaves-frame") ? "_top" : "_self" };
  return htmlReply(postingPage(transaction.areq.notificationURL, fields, how));
}

export const erroToShop = (acs: Acs, transaction: Transaction, problem: Problem, sessionData: string | null) =>
  toShop(acs, transaction, erroAbout(acs, transaction, problem, "CReq"), sessionData);
