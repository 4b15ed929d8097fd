import type { Finding } from "../../../common/finding.js";
import type { Call } from "../../../http/call.js";
import type { Simulator } from "../../../http/simulator.js";
import { maskText } from "../../../protocol/v2/mask.js";
import type { Fields } from "../../../protocol/v2/message.js";
import { broken, sdkTimedOut } from "../../../purchase/v2/challenge-results.js";
import { checkPeerErro, endChallengeAfterFault, isTimeoutErro } from "../../../purchase/v2/peer-erro.js";
import type { Purchase } from "../../../purchase/v2/purchase.js";
import { challengeOf } from "../../../purchase/v2/purchase.js";
import { setResult } from "../../../purchase/v2/transitions.js";
import { isWaitingFor, meetIfPlayed } from "../../../verdict/expectations.js";
import { doubtAbsence, meetInTime } from "../../../verdict/timeouts.js";
import { cardholderLeaves } from "../dialog.js";

/** The Erro is stored until its RReq leaves, and its free text may quote a card. */
function storable(simulator: Simulator, { run, card }: Purchase, erro: Fields): Fields {
  const masker = simulator.log.maskerFor(run, card);
  const texts = Object.entries(erro).filter((entry): entry is [string, string] => typeof entry[1] === "string");
  return Object.fromEntries(texts.map(([name, text]) => [name, maskText(text, masker)]));
}

/** Judges an Erro from an SDK, and ends the challenge with it. Only a sound one is passed on in the RReq. */
export function takeSdkErro(
  simulator: Simulator,
  call: Call,
  attempt: Purchase,
  erro: Fields,
  isSound: boolean,
): Finding[] {
  const passedOn = isSound ? storable(simulator, attempt, erro) : undefined;
  const findings =
    isTimeoutErro(erro) && cardholderLeaves(attempt) ? [] : checkPeerErro(simulator, call, attempt, erro);
  if (isWaitingFor(attempt, "erro")) {
    // An Erro about the ARes is the 3DS Server's to send, and goes to the DS.
    if (!challengeOf(attempt)?.dialog) return findings;
    findings.push(...meetInTime(simulator.clock, attempt, "erro", call.at));
    endChallengeAfterFault(attempt, passedOn);
  } else if (isWaitingFor(attempt, "no-creq")) {
    findings.push(...doubtAbsence(attempt, "no-creq", simulator.clock.outageSince(attempt.startedAt)));
    setResult(attempt, broken(attempt, true, passedOn));
  } else if (isWaitingFor(attempt, "creq", "challenge")) {
    // A challenge that never began has not shown that the SDK can send a CReq.
    meetIfPlayed(attempt, "creq", false);
    setResult(attempt, isTimeoutErro(erro) ? sdkTimedOut(attempt, passedOn) : broken(attempt, false, passedOn));
  }
  return findings;
}
