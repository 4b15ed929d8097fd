import { createHash } from "node:crypto";
import { isError } from "../../../common/finding.js";
import { beginExchange, type Call, isListening, withAnswer } from "../../../http/call.js";
import type { Simulator } from "../../../http/simulator.js";
import type { Exchange } from "../../../log/model.js";
import type { HttpResponse } from "../../../protocol/protocol.js";
import { checkIdHeader, jsonAnswer } from "../../../protocol/v2/http.js";
import { checkCounter, isJwe, peekKid } from "../../../protocol/v2/jose/challenge.js";
import { textOf } from "../../../protocol/v2/message.js";
import { readMessage } from "../../../protocol/v2/read.js";
import { isTimeout } from "../../../purchase/v2/challenge-results.js";
import { EMPTY_ANSWER, headerOf } from "../../../purchase/v2/exchange.js";
import type { AppSession, Challenge, Purchase } from "../../../purchase/v2/purchase.js";
import { challengeOf, isChallengeOpen, resultOf, transactionOf } from "../../../purchase/v2/purchase.js";
import { UNMATCHED } from "../../../verdict/case.js";
import { meetIfPlayed, wasAwaited } from "../../../verdict/expectations.js";
import { meetInTime } from "../../../verdict/timeouts.js";
import { OTHER_URL, refusalOf, refuseCreq, UNKNOWN_TRANSACTION } from "../check-creq.js";
import { advance, beginDialog } from "../dialog.js";
import { attemptOfCreq } from "../match-attempt.js";
import { faultOf } from "../rreq.js";
import type { RreqSender } from "../rreq-sender.js";
import { beginSwitch } from "./app-switch.js";
import { type Opened, open } from "./channel.js";
import { finalAnswer, screenAnswer } from "./cres.js";
import { takeSdkErro } from "./erro.js";
import { checkLinkEntry } from "./html-link.js";
import { checkKid } from "./kid.js";
import { moveOf, screenFields } from "./screens.js";

const digestOf = ({ body }: Call): string => createHash("sha256").update(body).digest("base64");

function accept(
  call: Call,
  attempt: Purchase,
  challenge: Challenge,
  app: AppSession,
  { fields, enc, findings }: Opened,
): string | undefined {
  Object.assign(app, { counter: app.counter + 1, enc, digest: digestOf(call) });
  const move = moveOf(fields, challenge.dialog?.screens[0]);
  const answersScreen = challenge.dialog !== undefined;
  findings.push(...(answersScreen ? checkLinkEntry(attempt, fields, move) : beginSwitch(attempt, app, fields)));
  const dialog = challenge.dialog ?? beginDialog(attempt, challenge);
  const did = answersScreen || "cancel" in move ? advance(attempt, dialog, move) : undefined;
  if (isChallengeOpen(attempt)) app.screen = screenFields(attempt, dialog, "resend" in move);
  return did;
}

/** Undefined where the answer is the final CRes, which waits for the RRes. */
async function take(
  simulator: Simulator,
  call: Call,
  attempt: Purchase,
  opened: Opened,
  exchange: Exchange,
): Promise<HttpResponse | undefined> {
  const [challenge, transaction, result] = [challengeOf(attempt), transactionOf(attempt), resultOf(attempt)];
  const app = challenge?.app;
  const { fields, findings } = opened;
  const isKnown = attempt.caseId !== UNMATCHED;
  if (call.tail !== attempt.id) findings.push(isKnown ? OTHER_URL : UNKNOWN_TRANSACTION);
  if (opened.type === "Erro") {
    if (isKnown) findings.push(...takeSdkErro(simulator, call, attempt, fields, !findings.some(isError)));
    return EMPTY_ANSWER;
  }
  // An SDK tries again when its connection fails, as it does when the simulator is restarted.
  if (app?.digest === digestOf(call) && !wasAwaited(attempt, "erro") && !result?.erro && !isTimeout(result)) {
    findings.length = 0;
    exchange.note = "The same CReq came again, and gets the same CRes.";
    return result ? undefined : screenAnswer(attempt, app, exchange);
  }
  const refused = isKnown ? refusalOf(attempt, "01") : undefined;
  if (app && !refused && opened.type === "CReq" && opened.enc) {
    findings.push(...checkKid(call, transaction), ...checkCounter(fields, "sdkCounterStoA", app.counter));
    findings.push(
      ...checkIdHeader(opened, "X-Request-ID", headerOf(call, "x-request-id"), textOf(transaction, "sdkTransID")),
    );
  }
  const erro = refuseCreq(attempt, fields, findings, refused);
  if (erro || !app) return jsonAnswer(erro ?? {});
  findings.push(...meetInTime(simulator.clock, attempt, "creq", call.at));
  exchange.note = accept(call, attempt, challenge, app, opened);
  return isChallengeOpen(attempt) ? screenAnswer(attempt, app, exchange) : undefined;
}

function acsTransIdOf({ body }: Call): string | undefined {
  const sent = body.toString().trim();
  return isJwe(sent) ? peekKid(sent) : textOf(readMessage(body, { types: ["Erro"] }).fields, "acsTransID");
}

/** Takes what an SDK posts to the acsURL. */
export async function serveApp(rreqSender: RreqSender, call: Call): Promise<HttpResponse> {
  const { simulator } = rreqSender;
  const { log } = simulator;
  const { attempt, exchange, answer } = await log.withLock(
    attemptOfCreq(simulator, call, acsTransIdOf(call)),
    async (current) => {
      const opened = await open(call, current);
      const request = {
        name: opened.type ?? "CReq",
        decoded: opened.text && isJwe(call.body.toString().trim()) ? opened.text : undefined,
      };
      const begun = beginExchange(call, "SDK", "ACS", request, opened.findings);
      const taken = await take(simulator, call, current, opened, begun);
      await simulator.log.record(current, taken ? withAnswer(begun, taken) : begun);
      return { attempt: current, exchange: begun, answer: taken };
    },
  );
  if (answer) return answer;
  return log.withLock(await rreqSender.deliver(attempt), async (current) => {
    const final = await finalAnswer(current, exchange);
    if (isListening(call)) meetIfPlayed(current, "cres", faultOf(current) !== undefined);
    await simulator.log.record(current, withAnswer(exchange, final));
    return final;
  });
}
