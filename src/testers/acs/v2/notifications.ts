// What the ACS's pages post to the merchant: the end of the 3DS Method, and the final CRes.

import type { Finding } from "../../../common/finding.js";
import { error, NOTHING, warning } from "../../../common/finding.js";
import { UserError } from "../../../common/user-error.js";
import { HTML_CONTENT_TYPE } from "../../../common/views.js";
import { basePathOf } from "../../../http/addresses.js";
import { beginExchange, withAnswer } from "../../../http/call.js";
import type { ProtocolRoute } from "../../../http/routes.js";
import type { Settings } from "../../../http/settings.js";
import type { FormField } from "../../../protocol/form.js";
import { parseForm } from "../../../protocol/form.js";
import type { HttpResponse } from "../../../protocol/protocol.js";
import { readField, readMethodData } from "../../../protocol/v2/form.js";
import type { Fields } from "../../../protocol/v2/message.js";
import { textOf } from "../../../protocol/v2/message.js";
import type { Reading } from "../../../protocol/v2/read.js";
import type { Attempt } from "../../../verdict/attempt.js";
import { describeErro } from "./check-outcome.js";
import { judgeErroForCres, judgeFinalCres } from "./judge-result.js";
import { canPassByHand } from "./manner-of-play.js";
import type { PurchaseJudge } from "./purchase-judge.js";
import { judgePurchase } from "./purchase-judge.js";
import { sessionDataOf } from "./shop.js";
import type { EmvAcsTest } from "./state.js";
import { requireEmvAcsTest } from "./state.js";

function checkSessionData(form: FormField[], sent: string | undefined): Finding[] {
  const field = "threeDSSessionData";
  const actual = form.find(({ name }) => name === field)?.value;
  if ((actual ?? "") === (sent ?? "")) return [];
  const hasLostPadding = actual === sent?.replace(/=+$/, "");
  return [
    (hasLostPadding ? warning : error)("acs.session-data", field, {
      message: `${field} ${hasLostPadding ? "has lost its padding" : "did not come back as it was sent"}. [Req 139]`,
      actual: actual ?? NOTHING,
      expected: sent ?? "no such field",
      fix: "Return the value unchanged, up to 1024 characters, and leave the field out if none came.",
    }),
  ];
}

function judgeErroToShop(judge: PurchaseJudge, erro: Fields): Finding[] {
  if (judge.purchase.result?.cres !== "required" || judge.hasSeen("acs-cres")) return [];
  const actual = describeErro(erro);
  const why = {
    actual,
    expected: "a CRes",
    fix: "The CReq was valid. End the challenge with a CRes, whatever the DS answered.",
  };
  return judgeErroForCres(
    judge,
    "acs-cres",
    erro,
    error("acs.erro", "cres", { ...why, message: `The ACS sent the merchant ${actual}.` }),
  );
}

function receiveCres(judge: PurchaseJudge, form: FormField[]): Reading {
  const { attempt, purchase, transaction } = judge;
  // The specification names no field for an Erro, and some ACSs use this one.
  const fields = form.map((field) => (field.name === "erro" ? { ...field, name: "cres" } : field));
  const reading = readField(fields, "cres", { types: ["CRes", "Erro"], sender: "A", transaction: transaction.known });
  // The answer to a faulty CReq may repeat what was wrong with it.
  const ofMessage = reading.findings.filter(({ field }) => !Object.hasOwn(purchase.browser?.creq ?? {}, field));
  if (reading.type === "Erro")
    return {
      ...reading,
      findings: [...judgeErroToShop(judge, reading.fields), ...judge.message("acs-cres", "Erro", ofMessage)],
    };
  const ofSession = reading.type ? checkSessionData(form, sessionDataOf(attempt, purchase)) : [];
  const findings = [
    ...judgeFinalCres(judge, reading.fields),
    ...judge.message("acs-cres", "CRes", [...ofMessage, ...ofSession]),
  ];
  if (!attempt.state.isUnattended && canPassByHand(attempt, purchase)) judge.see("acs-steps");
  return { ...reading, findings };
}

function receiveMethod(judge: PurchaseJudge, form: FormField[]): Reading {
  const { fields, findings, text } = readMethodData(form, "notification");
  const [actual, expected = ""] = [fields, judge.transaction.known].map((each) => textOf(each, "threeDSServerTransID"));
  if (actual && actual.toLowerCase() !== expected.toLowerCase()) {
    const why = { actual, expected, fix: "Repeat the id that threeDSMethodData brought." };
    findings.push(
      error("transaction.id", "threeDSServerTransID", { ...why, message: "It names another transaction. [Req 263]" }),
    );
  }
  judge.see("acs-method");
  return { fields, text, findings: judge.message("acs-method", "Method", findings) };
}

function pageFor({ id, state }: Attempt<EmvAcsTest>, settings: Settings): HttpResponse {
  const link = state.isUnattended
    ? ""
    : `<p><a href="${basePathOf(settings)}/attempts/${id}" target="_top">See the attempt</a></p>`;
  const body = `<!DOCTYPE html><html lang="en"><meta charset="utf-8"><title>Back at the shop</title>
<body style="font-family:sans-serif;background:#fff;color:#000"><p>The browser is back at the shop.</p>${link}`;
  return { name: "Page", status: 200, headers: { "content-type": HTML_CONTENT_TYPE }, body };
}

function serving(usualName: string, receive: typeof receiveCres): ProtocolRoute["serve"] {
  return (simulator, call) => {
    const [id = "", number] = call.tail.split("/");
    const attempt = requireEmvAcsTest(simulator.log.requireAttempt(id));
    if (!attempt.state.transactions[Number(number)]) throw new UserError("This attempt has no such purchase.", 404);
    call.run = attempt.run;
    return judgePurchase(simulator, attempt, Number(number), (judge) => {
      const { type = usualName, text, findings } = receive(judge, parseForm(call.body));
      const exchange = beginExchange(
        call,
        "Browser",
        "3DS Server",
        { name: type, decoded: text || undefined },
        findings,
      );
      const page = pageFor(attempt, simulator.settings);
      judge.exchanges.push(withAnswer(exchange, page));
      return page;
    });
  };
}

export const serveNotification = serving("CRes", receiveCres);
export const serveMethodNotification = serving("3DS Method notification", receiveMethod);
