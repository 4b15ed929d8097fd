import { extensions } from "./areq-fields.js";
import { erro, erroAbout, erroReply, idHeaders, ids } from "./erro.js";
import {
  boolean,
  checkFields,
  codes,
  digits,
  gravest,
  matching,
  oneOf,
  repeatedKeys,
  required,
  text,
  uuid,
} from "./formats.js";
import { parseObject, type Reply } from "./http.js";
import { CBC, decrypt, encrypt, jweHeader } from "./jose.js";
import { screen } from "./screens.js";
import {
  awaitStep,
  awaitsCres,
  broken,
  cancelled,
  finalStatus,
  finish,
  judgeCode,
  judgeOutOfBand,
  PASSED,
  tooLate,
} from "./transaction.js";
import type { Acs, AppChannel, Ending, Message, Problem, Transaction } from "./types.js";

type AppTransaction = Transaction & { app: AppChannel };

function checkCreq(acs: Acs, transaction: AppTransaction, creq: Message, source: string): Problem | undefined {
  const { areq, app } = transaction;
  const version = areq.messageVersion;
  const latest = version === "2.3.1";
  const shown = creq.challengeCancel ? {} : (app.screen ?? {});
  const acted = creq.resendChallenge === "Y" || creq.challengeNoEntry;
  const fields = {
    messageType: required(oneOf("CReq")),
    messageVersion: required(oneOf(version)),
    threeDSServerTransID: required(uuid),
    acsTransID: required(uuid),
    sdkTransID: required(uuid),
    sdkCounterStoA: required(digits(3)),
    messageExtension: extensions(version),
    challengeCancel: codes(latest ? 10 : 8),
    challengeDataEntry: text(45),
    challengeHTMLDataEntry: required(text(256), shown.acsUiType === "05" && !acted),
    challengeNoEntry: oneOf("Y"),
    resendChallenge: latest ? oneOf("Y") : oneOf("Y", "N"),
    oobContinue: required(latest ? codes(2, false) : boolean, shown.acsUiType === "04"),
    oobAppURLInd: latest && required(codes(3)),
    threeDSRequestorAppURL: latest ? matching(/^https:\/\/.{1,2040}$/i) : text(2048),
    trustListDataEntry: latest && required(oneOf("Y", "N"), !!shown.trustListInfoText),
    whitelistingDataEntry: !latest && required(oneOf("Y", "N"), !!shown.whitelistingInfoText),
  };
  const own = ids(transaction);
  const problems = [
    ...repeatedKeys(source).map((detail) => ({ code: "204", detail })),
    ...checkFields(creq, fields, version),
    ...["threeDSServerTransID", "acsTransID", "sdkTransID"]
      .filter((name) => name in creq && creq[name] !== own[name])
      .map((detail) => ({ code: "301", detail })),
  ];
  if (["01", "02"].includes(shown.acsUiType) && !creq.challengeDataEntry && !acted && version !== "2.1.0") {
    problems.push({ code: "203", detail: "challengeDataEntry" });
  }
  if ([creq.challengeCancel, creq.resendChallenge === "Y", creq.challengeNoEntry].filter(Boolean).length > 1) {
    if (!acs.has("takes-two-actions"))
      problems.push({ code: "203", detail: "challengeCancel,resendChallenge,challengeNoEntry" });
  }
  if (acs.has("refuses-no-entry") && creq.challengeNoEntry)
    problems.push({ code: "201", detail: "challengeDataEntry" });
  if (acs.has("refuses-resend") && creq.resendChallenge === "Y")
    problems.push({ code: "203", detail: "resendChallenge" });
  const problem = gravest(problems.filter(({ code }) => !(code === "201" && acs.has("app-takes-missing-field"))));
  if (problem || creq.sdkCounterStoA === undefined) return problem;
  const ahead = Number(creq.sdkCounterStoA) - app.received;
  if (ahead !== 0 && !acs.has(ahead < 0 ? "takes-replayed-counter" : "takes-skipped-counter")) {
    return { code: "302", detail: "sdkCounterStoA" };
  }
}

/** What a valid CReq leads to: the end, or the next screen. */
function step(
  acs: Acs,
  transaction: AppTransaction,
  creq: Message,
): { ending?: Ending; type?: string; notice?: string } {
  const { app } = transaction;
  if (creq.challengeCancel) return { ending: cancelled(acs, transaction, creq.challengeCancel) };
  if (!app.screen) {
    const announced = app.rendering.acsUiTemplate;
    return { type: acs.has("first-screen-not-announced") && announced === "01" ? "02" : announced };
  }
  const type = app.screen.acsUiType;
  const hasChosen = creq.challengeDataEntry && [undefined, creq.challengeDataEntry].includes(acs.options.choice);
  if (type === "02") return hasChosen ? { type: "01" } : { type, notice: "Please choose one." };
  const form = new URLSearchParams(creq.challengeHTMLDataEntry ?? "");
  const consent = creq.trustListDataEntry ?? creq.whitelistingDataEntry ?? form.get("trust");
  transaction.trusted = transaction.offersTrust && consent === "Y";
  if (transaction.kind === "outOfBand") {
    return { ending: transaction.ending ?? judgeOutOfBand(acs, transaction), type, notice: "We have no answer yet." };
  }
  if (creq.resendChallenge === "Y") return { type, notice: "We have sent your code again." };
  const code = creq.challengeDataEntry ?? form.get("code") ?? "";
  if (!code && acs.has("app-passes-no-entry")) return { ending: PASSED };
  return { ending: judgeCode(acs, transaction, code), type, notice: code ? "That code is wrong." : "Enter your code." };
}

function takeErro(acs: Acs, transaction: Transaction | undefined, message: Message): Reply {
  if (transaction?.app && !acs.has("ignores-sdk-erro"))
    void finish(acs, transaction, broken(transaction, message, "09"));
  return {};
}

/** Takes the SDK's CReq and Erro. */
export async function serveApp(acs: Acs, body: string): Promise<Reply> {
  const plain = parseObject(body);
  const header = plain ? undefined : jweHeader(body);
  const found = acs.transactions.get(plain?.acsTransID ?? header?.kid);
  if (plain?.messageType === "Erro") return takeErro(acs, found, plain);
  if (!found?.app) {
    const problem = header ? { code: "301", detail: "acsTransID" } : { code: "101", detail: "The body is not a JWE" };
    return erroReply(acs, erro(acs, problem, plain ?? {}));
  }
  const transaction = found as AppTransaction;
  const { app, areq } = transaction;
  const headers = idHeaders(acs, areq.messageVersion, areq.sdkTransID, transaction.id);
  const refuse = (problem: Problem, type = "CReq") => {
    const message = erroAbout(acs, transaction, problem, type);
    if (!acs.has("no-rreq-after-bad-creq")) void finish(acs, transaction, broken(transaction, message, "10"));
    return erroReply(acs, message, headers);
  };

  const source = decrypt(acs, app.key, body.trim());
  const creq = parseObject(source ?? "");
  if (creq?.messageType === "Erro") return takeErro(acs, transaction, creq);
  if (transaction.ending && !awaitsCres(transaction)) return refuse(tooLate(transaction));
  if (!source || !header) return refuse({ code: "302", detail: "The CReq does not decrypt" });
  if (!creq) return refuse({ code: "101", detail: "The CReq is not a JSON object" });
  if (areq.messageVersion === "2.3.1" && areq.sdkType === "02" && header.enc === CBC) {
    return refuse({ code: "310", detail: "enc" });
  }
  const problem = checkCreq(acs, transaction, creq, source);
  if (problem) return refuse(problem);
  app.received++;

  const { ending, type, notice } = step(acs, transaction, creq);
  let fields: Message;
  if (ending) {
    transaction.delivered = true;
    const result = await finish(acs, transaction, ending);
    if (result.problem) return refuse(result.problem, "RRes");
    fields = { challengeCompletionInd: "Y", transStatus: finalStatus(acs, result) };
    if (acs.has("screen-in-last-cres")) fields.challengeInfoText = "Thank you.";
  } else {
    app.screen = screen(acs, transaction, type as string, notice);
    awaitStep(acs, transaction);
    fields = { challengeCompletionInd: "N", ...app.screen };
  }
  const counter = app.sent++;
  const acsCounterAtoS = String(acs.has("counter-stands-still") ? 0 : counter).padStart(3, "0");
  const cres = { messageType: "CRes", ...ids(transaction), acsCounterAtoS, ...fields };
  return {
    headers: { "content-type": "application/jose; charset=UTF-8", ...headers },
    body: encrypt(acs, transaction, app.key, header.enc, counter, cres),
  };
}
