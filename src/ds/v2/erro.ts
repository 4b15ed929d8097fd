import { type Finding, NOTHING, warning } from "../../common/finding.js";
import { withAnswer } from "../../http/call.js";
import { record } from "../../http/record.js";
import { newAttempt } from "../../log/attempts.js";
import { type Attempt, UNMATCHED } from "../../log/model.js";
import type { HttpResponse } from "../../protocol/protocol.js";
import { type Fields, textOf } from "../../protocol/v2/message.js";
import { broken } from "../../purchase/v2/challenge-results.js";
import { attemptsWithId, EMPTY_ANSWER, label } from "../../purchase/v2/exchange.js";
import { checkPeerErro, endErroWait } from "../../purchase/v2/peer-erro.js";
import { isEmvPurchase, type Standing } from "../../purchase/v2/purchase.js";
import { conclude, finish, isOpen } from "../../purchase/v2/waiting.js";
import type { Request } from "./request.js";

function attemptOf({ simulator, call, reading: { fields } }: Request): Attempt | undefined {
  const withId = (name: string, run?: string): Attempt[] => attemptsWithId(simulator, name, textOf(fields, name), run);
  // The simulator's own ids are unique. A 3DS Server's may be those of a file that is sent again and again.
  const [byOurs] = [...withId("dsTransID"), ...withId("acsTransID")];
  const byTheirs = withId("threeDSServerTransID", call.run);
  return byOurs ?? byTheirs.find(({ awaits }) => awaits === "erro") ?? byTheirs[0];
}

function unmatched(erro: Fields): Finding {
  return warning("erro.unmatched", "threeDSServerTransID", {
    message: "An Erro came whose ids are those of no logged transaction.",
    actual: textOf(erro, "threeDSServerTransID") ?? NOTHING,
    expected: "the ids of the message that the Erro is about",
    fix: "Repeat each id that is known in the Erro, and post it to the DS URL of the same run.",
  });
}

/** Logs an Erro that a 3DS Server posts about a reply. */
export async function receiveErro(request: Request): Promise<HttpResponse> {
  const { simulator, call, reading, exchange } = request;
  const found = attemptOf(request) as Attempt<Standing | null> | undefined;
  await simulator.log.withLock(found ?? newAttempt(call.run, UNMATCHED, {}), (stored) => {
    const attempt = Object.assign(stored, { state: stored.state ?? {} });
    if (!found) label(simulator, attempt, reading.fields);
    exchange.findings.push(...(found ? checkPeerErro(attempt.state, reading.fields) : [unmatched(reading.fields)]));
    // An Erro about a CRes is the SDK's to send, and goes to the ACS.
    const isAboutCres = isEmvPurchase(attempt) && attempt.state.dialog;
    if (attempt.awaits === "erro" && !isAboutCres) endErroWait(attempt);
    else if (attempt.awaits === null) finish(attempt);
    else if (isEmvPurchase(attempt) && attempt.state.hasTimedOut && isOpen(attempt) && !isAboutCres)
      conclude(attempt, { ...broken(attempt, false), takesAnyAnswer: true });
    return record(simulator, attempt, withAnswer(exchange, EMPTY_ANSWER));
  });
  return EMPTY_ANSWER;
}
