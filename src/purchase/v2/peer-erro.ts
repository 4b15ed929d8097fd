import { error, type Finding, NOTHING, warning } from "../../common/finding.js";
import { hostOf } from "../../common/urls.js";
import { baseUrlOf } from "../../http/addresses.js";
import type { Call } from "../../http/call.js";
import type { Simulator } from "../../http/simulator.js";
import { type Fields, textOf } from "../../protocol/v2/message.js";
import { isAtLeast } from "../../protocol/v2/versions.js";
import { describeErro } from "../../scenarios/v2/describe.js";
import type { InjectedFault } from "../../scenarios/v2/faults.js";
import { aresFaultOf, challengeFaultOf } from "../../scenarios/v2/scenario.js";
import type { Attempt } from "../../verdict/attempt.js";
import { wasAwaited } from "../../verdict/expectations.js";
import { excuse } from "../../verdict/timeouts.js";
import { broken } from "./challenge-results.js";
import type { Purchase } from "./purchase.js";
import { challengeOf, isEmvPurchase, resultOf, scenarioOf, versionOf } from "./purchase.js";
import { notePeerTimeout, setResult } from "./transitions.js";

const quote = (erro: Fields): string =>
  `Erro ${textOf(erro, "errorCode") ?? ""}: ${textOf(erro, "errorDetail") ?? textOf(erro, "errorDescription") ?? ""}`;

export const isTimeoutErro = (erro: Fields): boolean => textOf(erro, "errorCode") === "402";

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

/** `baseUrl` is the one that the simulator's messages gave this peer. */
export function unprovokedErro(erro: Fields, baseUrl?: string): Finding {
  const host = baseUrl && hostOf(baseUrl);
  const blamesHost = host && !/[.:]/.test(host) && /url/i.test(`${quote(erro)} ${textOf(erro, "errorDescription")}`);
  return error("erro.unprovoked", "errorCode", {
    message: "An Erro came about a message into which the simulator had put no fault.",
    actual: quote(erro),
    expected: "no Erro",
    fix: blamesHost
      ? `The simulator's URLs have the host "${host}", and many a 3DS Server refuses a host with no dot. Call the simulator by an IP address or a dotted name, or give one with --public-url.`
      : "Look in the sender's own log for why it refused the message. Ignore what is unknown and not critical.",
  });
}

const ADVISED = "erro.advised";

/** For a fault that 2.3.1 wants refused with this code, and that earlier versions may pass over. */
export function advisedErro(code: string, actual: string = NOTHING): Finding {
  return warning(ADVISED, "errorCode", {
    message: `In 2.3.1 this faulty message calls for Erro ${code}, and none has come.`,
    actual,
    expected: `Erro ${code}`,
    fix: `Refuse the message with Erro ${code}.`,
  });
}

/** The scenario's faults that the merchant has really been sent. */
function faultsSent(attempt: Purchase): InjectedFault[] {
  const { state } = attempt;
  const scenario = scenarioOf(attempt);
  const hasAresFault = state.phase === "no-ares" || ("ares" in state && state.ares.isPlanned);
  const hasChallengeFault = resultOf(attempt)?.isPlanned || wasAwaited(attempt, "erro");
  return [hasAresFault && aresFaultOf(scenario), hasChallengeFault && challengeFaultOf(scenario)].flatMap(
    (each) => each || [],
  );
}

/** The codes that an Erro about this attempt should have, where it may send one. An empty list takes any. */
function codesAllowedIn(attempt: Attempt): string[] | undefined {
  if (!isEmvPurchase(attempt)) return wasAwaited(attempt, "erro") ? ["201", "203"] : undefined;
  const fault = faultsSent(attempt).find(({ erro, allowsErro }) => erro || allowsErro);
  if (fault && wasAwaited(attempt, "erro")) return fault.erro;
  if (fault?.replacesAres && fault.erroSince231 && isAtLeast(versionOf(attempt), "2.3.1")) return [fault.erroSince231];
  const { phase } = attempt.state;
  const lostItsAres = phase === "held" || (phase === "no-ares" && !scenarioOf(attempt).ares?.error);
  return fault || lostItsAres ? [] : undefined;
}

/** Judges an Erro that a peer sends of its own accord. */
export function checkPeerErro(simulator: Simulator, call: Call, attempt: Attempt, erro: Fields): Finding[] {
  const { log, clock, settings } = simulator;
  const codes = codesAllowedIn(attempt);
  if (codes) {
    if (isEmvPurchase(attempt) && attempt.state.phase === "no-ares")
      attempt.findings = attempt.findings.filter(({ rule }) => rule !== ADVISED);
    return checkErroCode(erro, codes);
  }
  const why = { actual: quote(erro), expected: "no Erro" };
  if (log.exchanges.of(attempt).some(({ from, response }) => from !== "DS" && response?.name === "Erro")) {
    const fix = "End the transaction when an Erro comes, and send none back.";
    return [warning("erro.about-erro", "errorCode", { ...why, message: "An Erro was answered with another.", fix })];
  }
  const outage = clock.outageSince(attempt.startedAt);
  if (!isTimeoutErro(erro)) {
    const finding = unprovokedErro(erro, baseUrlOf(settings, call.raw));
    // 405 says that a connection failed.
    return [outage && textOf(erro, "errorCode") === "405" ? excuse(attempt, "in-time", outage, finding) : finding];
  }
  notePeerTimeout(attempt, outage);
  const message = "The peer's timer ran out, so the case was not played to its end.";
  return [warning("erro.timed-out", "errorCode", { ...why, message, fix: "Repeat the case, or lengthen that timer." })];
}

/** For when the wait for an Erro is over, whether or not one came. An ARes with C still gets its RReq. */
export function endChallengeAfterFault(attempt: Attempt, erro?: Fields): void {
  if (!isEmvPurchase(attempt)) return;
  const hasBegun = challengeOf(attempt)?.dialog !== undefined;
  setResult(attempt, hasBegun ? broken(attempt, true, erro) : { ...broken(attempt, true), takesAnyAnswer: true });
}
