import { beginExchange, type Call, type Response, withAnswer } from "../../../http/call.js";
import { record } from "../../../http/record.js";
import { type Exchange, UNMATCHED } from "../../../log/model.js";
import { parseForm } from "../../../protocol/form.js";
import type { HttpResponse } from "../../../protocol/protocol.js";
import { readField, readSessionData } from "../../../protocol/v2/form.js";
import { type Fields, textOf } from "../../../protocol/v2/message.js";
import { abandoned } from "../../../purchase/v2/challenge-results.js";
import type { Dialog, Purchase } from "../../../purchase/v2/purchase.js";
import { conclude, isOpen } from "../../../purchase/v2/waiting.js";
import { OTHER_URL, refusalOf, refuseCreq, UNKNOWN_TRANSACTION } from "../check-creq.js";
import { advance, beginDialog, plannedMove } from "../dialog.js";
import { attemptOfCreq } from "../match-attempt.js";
import type { RreqSender } from "../rreq-sender.js";
import { deadEnd, screenPage, type Visit, wantsJson } from "./pages.js";
import { sendBack } from "./return.js";

/** With no `answer`, the browser is to be sent back, with the Erro if there is one. */
interface Taken {
  visit: Visit;
  exchange: Exchange;
  answer?: HttpResponse;
  erro?: Fields;
}

function playCardholder(attempt: Purchase, dialog: Dialog): string {
  const did: string[] = [];
  while (isOpen(attempt)) {
    const move = plannedMove(attempt, dialog.screens[0] ?? "code");
    if (!move) return "The cardholder walked away.";
    did.push(advance(attempt, dialog, move));
  }
  return did.join(" ");
}

function take(visit: Visit): Taken {
  const { call, attempt } = visit;
  const form = parseForm(call.body);
  const isKnown = attempt.caseId !== UNMATCHED;
  const transaction =
    isKnown && attempt.state.transaction.deviceChannel === "02" ? attempt.state.transaction : undefined;
  const { fields, text, findings: ofCreq } = readField(form, "creq", { types: ["CReq"], channel: "02", transaction });
  const session = readSessionData(form);
  const findings = call.refusal ? [call.refusal] : [...ofCreq, ...session.findings];
  if (call.tail !== attempt.id) findings.push(isKnown ? OTHER_URL : UNKNOWN_TRANSACTION);
  const exchange = beginExchange(call, "Browser", "ACS", { name: "CReq", decoded: text || undefined }, findings);
  const taken = { visit: { ...visit, sessionData: session.value }, exchange };
  const erro = refuseCreq(attempt, fields, findings, isKnown ? refusalOf(attempt, "02") : undefined);
  if (erro) return attempt.state.notificationURL ? { ...taken, erro } : { ...taken, answer: deadEnd(visit, findings) };
  if (attempt.state.dialog) exchange.note = "The CReq came again, so the challenge goes on where it was.";
  const dialog = attempt.state.dialog ?? beginDialog(attempt);
  if (!wantsJson(call)) return { ...taken, answer: screenPage(taken.visit, dialog) };
  exchange.note = playCardholder(attempt, dialog);
  return taken;
}

/** The short cut for a cardholder who walks away lasts until the ACS has timed out. False where it was cut off. */
async function outwait({ simulator, call, attempt }: Visit): Promise<boolean> {
  simulator.holds.requireRoom();
  if ((await simulator.holds.wait(call.raw.socket, (attempt.deadline ?? 0) - Date.now())) !== "elapsed") return false;
  await simulator.log.withLock(attempt, async (current) => {
    if (!isOpen(current)) return;
    conclude(current, abandoned(current));
    await simulator.log.save(current);
  });
  return true;
}

export async function serveCreq(rreqSender: RreqSender, call: Call): Promise<Response> {
  const { simulator } = rreqSender;
  const { fields } = readField(parseForm(call.body), "creq", { types: ["CReq"], channel: "02" });
  const found = attemptOfCreq(simulator, call, textOf(fields, "acsTransID"));
  const { visit, exchange, answer, erro } = await simulator.log.withLock(found, async (attempt) => {
    const taken = take({ simulator, call, attempt });
    await record(simulator, attempt, taken.answer ? withAnswer(taken.exchange, taken.answer) : taken.exchange);
    return taken;
  });
  if (answer) return answer;
  if (!erro && isOpen(visit.attempt) && !(await outwait(visit))) return "drop";
  return sendBack(rreqSender, visit, exchange, erro);
}
