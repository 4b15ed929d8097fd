import { createHash } from "node:crypto";
import { isError } from "../../../common/finding.js";
import { beginExchange, type Call, type Response, wantsJson, withAnswer } from "../../../http/call.js";
import type { Exchange } from "../../../log/model.js";
import { parseForm } from "../../../protocol/form.js";
import type { HttpResponse } from "../../../protocol/protocol.js";
import { peekCreq, readField, readSessionData } from "../../../protocol/v2/form.js";
import { type Fields, textOf } from "../../../protocol/v2/message.js";
import { abandoned } from "../../../purchase/v2/challenge-results.js";
import type { Dialog, Purchase } from "../../../purchase/v2/purchase.js";
import { acceptedOf, challengeOf, isChallengeOpen, transactionOf, versionOf } from "../../../purchase/v2/purchase.js";
import { setResult } from "../../../purchase/v2/transitions.js";
import { UNMATCHED } from "../../../verdict/case.js";
import { nextDeadlineOf } from "../../../verdict/expectations.js";
import { meetInTime } from "../../../verdict/timeouts.js";
import { OTHER_URL, otherCreq, refusalOf, refuseCreq, UNKNOWN_TRANSACTION } from "../check-creq.js";
import { advance, beginDialog, plannedMove } from "../dialog.js";
import { attemptOfCreq } from "../match-attempt.js";
import type { RreqSender } from "../rreq-sender.js";
import { checkQuery } from "./long-url.js";
import { deadEnd, type PageRequest, screenPage } from "./pages.js";
import { sendBack } from "./return.js";

/** With no `answer`, the browser is to be sent back, with the Erro if there is one. */
interface Taken {
  request: PageRequest;
  exchange: Exchange;
  answer?: HttpResponse;
  erro?: Fields;
}

function playCardholder(attempt: Purchase, dialog: Dialog): string {
  const did: string[] = [];
  while (isChallengeOpen(attempt)) {
    const move = plannedMove(attempt, dialog.screens[0] ?? "code");
    if (!move) return "The cardholder walked away.";
    did.push(advance(attempt, dialog, move));
  }
  return did.join(" ");
}

/** The same for two CReqs that differ only in their layout or the order of their fields. */
const digestOf = (creq: Fields): string =>
  createHash("sha256")
    .update(JSON.stringify(Object.entries(creq).sort()))
    .digest("base64");

function take(request: PageRequest): Taken {
  const { simulator, call, attempt } = request;
  const form = parseForm(call.body);
  const isKnown = attempt.caseId !== UNMATCHED;
  const transaction = transactionOf(attempt).deviceChannel === "02" ? transactionOf(attempt) : undefined;
  const { fields, text, findings: ofCreq } = readField(form, "creq", { types: ["CReq"], channel: "02", transaction });
  const session = readSessionData(form);
  const findings = call.refusal ? [call.refusal] : [...ofCreq, ...session.findings];
  if (call.tail !== attempt.id) findings.push(isKnown ? OTHER_URL : UNKNOWN_TRANSACTION);
  else findings.push(...checkQuery(call, attempt));
  const exchange = beginExchange(call, "Browser", "ACS", { name: "CReq", decoded: text || undefined }, findings);
  const taken = { request: { simulator, call, attempt, sessionData: session.value }, exchange };
  const begun = challengeOf(attempt)?.dialog;
  const differs = begun?.creqDigest && begun.creqDigest !== digestOf(fields) && !findings.some(isError);
  const refused = isKnown
    ? (refusalOf(attempt, "02") ?? (differs ? otherCreq(versionOf(attempt)) : undefined))
    : undefined;
  const goesOn = refused?.finding.rule === "creq.differs" && !isError(refused.finding);
  if (goesOn) findings.push(refused.finding);
  const erro = refuseCreq(attempt, fields, findings, goesOn ? undefined : refused);
  const challenge = challengeOf(attempt);
  if (erro || !challenge)
    return acceptedOf(attempt)?.notificationURL ? { ...taken, erro } : { ...taken, answer: deadEnd(request, findings) };
  if (begun) exchange.note = "The CReq came again, so the challenge goes on where it was.";
  else findings.push(...meetInTime(simulator.clock, attempt, "creq", call.at));
  const dialog = begun ?? beginDialog(attempt, challenge, digestOf(fields));
  if (!wantsJson(call)) return { ...taken, answer: screenPage(taken.request, dialog) };
  exchange.note = playCardholder(attempt, dialog);
  return taken;
}

/** The short cut for a cardholder who walks away lasts until the ACS has timed out. False where it was cut off. */
async function outwait({ simulator, call, attempt }: PageRequest): Promise<boolean> {
  simulator.holds.requireRoom();
  const left = (nextDeadlineOf(attempt) ?? 0) - Date.now();
  if ((await simulator.holds.wait(call.raw.socket, left)) !== "elapsed") return false;
  await simulator.log.change(attempt, (current) => setResult(current, abandoned(current)));
  return true;
}

export async function serveCreq(rreqSender: RreqSender, call: Call): Promise<Response> {
  const { simulator } = rreqSender;
  const found = attemptOfCreq(simulator, call, textOf(peekCreq(parseForm(call.body)), "acsTransID"));
  const { request, exchange, answer, erro } = await simulator.log.withLock(found, async (attempt) => {
    const taken = take({ simulator, call, attempt });
    await simulator.log.record(attempt, taken.answer ? withAnswer(taken.exchange, taken.answer) : taken.exchange);
    return taken;
  });
  if (answer) return answer;
  if (!erro && isChallengeOpen(request.attempt) && !(await outwait(request))) return "drop";
  return sendBack(rreqSender, request, exchange, erro);
}
