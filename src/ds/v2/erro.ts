import { type Finding, NOTHING, warning } from "../../common/finding.js";
import { strayAttemptOf, withAnswer } from "../../http/call.js";
import type { HttpResponse } from "../../protocol/protocol.js";
import { type Fields, textOf } from "../../protocol/v2/message.js";
import { broken } from "../../purchase/v2/challenge-results.js";
import { attemptsWithId, EMPTY_ANSWER, label } from "../../purchase/v2/exchange.js";
import { checkPeerErro, endChallengeAfterFault } from "../../purchase/v2/peer-erro.js";
import { challengeOf, isEmvPurchase } from "../../purchase/v2/purchase.js";
import { hasPeerTimedOut, setResult } from "../../purchase/v2/transitions.js";
import type { Attempt } from "../../verdict/attempt.js";
import { UNMATCHED } from "../../verdict/case.js";
import { isWaitingFor } from "../../verdict/expectations.js";
import { meetInTime } from "../../verdict/timeouts.js";
import type { Request } from "./request.js";

function attemptOf({ simulator, call, reading: { fields } }: Request): Attempt | undefined {
  // An earlier Erro that matched nothing has the same ids, and is no transaction.
  const isLoneErro = (each: Attempt): boolean =>
    each.caseId === UNMATCHED && simulator.log.exchanges.of(each)[0]?.request.name === "Erro";
  const withId = (name: string, run?: string): Attempt[] =>
    attemptsWithId(simulator, name, textOf(fields, name), run).filter((each) => !isLoneErro(each));
  // The simulator's own ids are unique. A 3DS Server's may be those of a file that is sent again and again.
  const [byOurs] = [...withId("dsTransID"), ...withId("acsTransID")];
  const byTheirs = withId("threeDSServerTransID", call.run);
  return byOurs ?? byTheirs.find((each) => isWaitingFor(each, "erro")) ?? byTheirs[0];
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
  const found = attemptOf(request);
  await simulator.log.withLock(found ?? strayAttemptOf(call, null), (attempt) => {
    if (!found) label(simulator, attempt, reading.fields);
    exchange.findings.push(
      ...(found ? checkPeerErro(simulator, call, attempt, reading.fields) : [unmatched(reading.fields)]),
    );
    // An Erro about a CRes is the SDK's to send, and goes to the ACS.
    const isAboutAres = !isEmvPurchase(attempt) || !challengeOf(attempt)?.dialog;
    if (isAboutAres && isWaitingFor(attempt, "erro")) {
      exchange.findings.push(...meetInTime(simulator.clock, attempt, "erro", call.at));
      endChallengeAfterFault(attempt);
    } else if (isAboutAres && isEmvPurchase(attempt) && hasPeerTimedOut(attempt))
      setResult(attempt, { ...broken(attempt, false), takesAnyAnswer: true });
    return simulator.log.record(attempt, withAnswer(exchange, EMPTY_ANSWER));
  });
  return EMPTY_ANSWER;
}
