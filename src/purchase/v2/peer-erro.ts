import { error, type Finding, NOTHING, warning } from "../../common/finding.js";
import type { Attempt } from "../../log/model.js";
import { type Fields, textOf } from "../../protocol/v2/message.js";
import { describeErro } from "../../scenarios/v2/describe.js";
import { broken } from "./challenge-results.js";
import { isEmvPurchase, type Standing } from "./purchase.js";
import { conclude, finish, isOpen } from "./waiting.js";

const quote = (erro: Fields): string =>
  `Erro ${textOf(erro, "errorCode") ?? ""}: ${textOf(erro, "errorDetail") ?? textOf(erro, "errorDescription") ?? ""}`;

export const isTimeout = (erro: Fields): boolean => textOf(erro, "errorCode") === "402";

export function checkErroCode(erro: Fields, codes: string[]): Finding[] {
  const code = textOf(erro, "errorCode");
  if (codes.length === 0 || codes.includes(code ?? "")) return [];
  return [
    warning("erro.other-code", "errorCode", {
      message: "The fault was noticed, but the Erro has another code than the usual one for it.",
      actual: code ?? NOTHING,
      expected: codes.join(" or "),
      fix: `Check that the message was refused for the right reason, and send ${describeErro({ erro: codes })}.`,
    }),
  ];
}

export function unprovokedErro(erro: Fields): Finding {
  return error("erro.unprovoked", "errorCode", {
    message: "An Erro came about a message into which the simulator had put no fault.",
    actual: quote(erro),
    expected: "no Erro",
    fix: "Look in the sender's own log for why it refused the message. Ignore what is unknown and not critical.",
  });
}

/** Judges an Erro that a peer sends of its own accord. */
export function checkPeerErro(state: Standing, erro: Fields): Finding[] {
  if (state.expectedErro) return checkErroCode(erro, state.expectedErro);
  if (state.allowsErro) return [];
  const why = { actual: quote(erro), expected: "no Erro" };
  if (state.wasRefused) {
    const fix = "End the transaction when an Erro comes, and send none back.";
    return [warning("erro.about-erro", "errorCode", { ...why, message: "An Erro was answered with another.", fix })];
  }
  if (!isTimeout(erro)) return [unprovokedErro(erro)];
  // The delay may have been the simulator's or the network's, so it is not held against the peer.
  state.isOffPlan = true;
  state.hasTimedOut = true;
  const message = "The peer's timer ran out, so the case was not played to its end.";
  return [warning("erro.timed-out", "errorCode", { ...why, message, fix: "Repeat the case, or lengthen that timer." })];
}

/** Ends the wait for an Erro, whether or not one came. An ARes with C still gets its RReq. */
export function endErroWait(attempt: Attempt<Standing>, erro?: Fields): void {
  if (!isEmvPurchase(attempt) || !isOpen(attempt)) finish(attempt);
  else if (attempt.state.dialog) conclude(attempt, broken(attempt, true, erro));
  else conclude(attempt, { ...broken(attempt, true), takesAnyAnswer: true });
}
