import type { Finding } from "../../../common/finding.js";
import { maskerFor } from "../../../http/record.js";
import type { Simulator } from "../../../http/simulator.js";
import { maskText } from "../../../protocol/v2/mask.js";
import type { Fields } from "../../../protocol/v2/message.js";
import { abandoned, broken } from "../../../purchase/v2/challenge-results.js";
import { checkPeerErro, endErroWait, isTimeout } from "../../../purchase/v2/peer-erro.js";
import { type Purchase, scenarioOf } from "../../../purchase/v2/purchase.js";
import { conclude, finish, isOpen } from "../../../purchase/v2/waiting.js";
import { aresFaultOf } from "../../../scenarios/v2/scenario.js";
import { cardholderLeaves } from "../dialog.js";

/** The Erro is stored until its RReq leaves, and its free text may quote a card. */
function storable(simulator: Simulator, { run, card }: Purchase, erro: Fields): Fields {
  const masker = maskerFor(simulator, run, card);
  const texts = Object.entries(erro).filter((entry): entry is [string, string] => typeof entry[1] === "string");
  return Object.fromEntries(texts.map(([name, text]) => [name, maskText(text, masker)]));
}

/** Judges an Erro from an SDK, and ends the challenge with it. Only a sound one is passed on in the RReq. */
export function takeSdkErro(simulator: Simulator, attempt: Purchase, erro: Fields, isSound: boolean): Finding[] {
  const { state } = attempt;
  const passedOn = isSound ? storable(simulator, attempt, erro) : undefined;
  const findings = isTimeout(erro) && cardholderLeaves(attempt) ? [] : checkPeerErro(state, erro);
  if (attempt.awaits === "erro" && state.dialog) endErroWait(attempt, passedOn);
  else if (attempt.awaits === "creq" || (attempt.awaits === "challenge" && isOpen(attempt))) {
    const isUntrusted = Boolean(aresFaultOf(scenarioOf(attempt))?.must);
    conclude(
      attempt,
      isTimeout(erro) && !isUntrusted ? abandoned(attempt, "08") : broken(attempt, isUntrusted, passedOn),
    );
  } else if (attempt.awaits === null) finish(attempt);
  return findings;
}
