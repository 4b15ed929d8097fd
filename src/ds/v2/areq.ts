import type { AcsAnswer } from "../../acs/v2/ares.js";
import { answerAreq, awaitCardholder } from "../../acs/v2/ares.js";
import { checkCompletion } from "../../acs/v2/check-method.js";
import { baseUrlOf } from "../../http/addresses.js";
import type { Response } from "../../http/call.js";
import { isListening, withAnswer } from "../../http/call.js";
import { isAtLeast } from "../../protocol/v2/versions.js";
import { label } from "../../purchase/v2/exchange.js";
import { followOrder, scenarioForAreq } from "../../purchase/v2/order.js";
import { advisedErro } from "../../purchase/v2/peer-erro.js";
import type { EmvPurchase, Purchase } from "../../purchase/v2/purchase.js";
import { newPurchase, scenarioOf, versionOf } from "../../purchase/v2/purchase.js";
import { abandonHold, SECONDS } from "../../purchase/v2/transitions.js";
import { describeAres } from "../../scenarios/v2/describe.js";
import { aresFaultOf } from "../../scenarios/v2/scenario.js";
import { addFindings } from "../../verdict/attempt.js";
import { meetIfPlayed, meetUnlessError, waitFor } from "../../verdict/expectations.js";
import { beginHold, endHold, secondsToHold } from "../held-answer.js";
import { ARES_FAULT_EFFECTS } from "./ares-faults.js";
import { checkAreq } from "./check-areq.js";
import { matchAreq, skipUnusedMethods } from "./match-attempt.js";
import type { Request } from "./request.js";
import { erroAnswer, refuse, reply } from "./request.js";
import { schemeFindingsOf } from "./scheme-rules.js";

/** What the DS is going to do with a valid AReq, and the state that the purchase has once that has left. */
interface Planned {
  response: Response;
  state: EmvPurchase;
  isPlanned: boolean;
}

/** Puts the scenario's fault into the ACS's sound ARes. */
function injectFault(request: Request, attempt: Purchase, { ares, state }: AcsAnswer): Planned {
  const scenario = scenarioOf(attempt);
  const { isPlanned } = state.ares;
  const { error, fault, delaySeconds } = isPlanned ? (scenario.ares ?? {}) : {};
  if (error || fault || delaySeconds) request.exchange.deliberate = describeAres(scenario);
  const response = error
    ? erroAnswer(request, attempt, { code: error, detail: "The scenario asks for this Erro." })
    : fault
      ? ARES_FAULT_EFFECTS[fault]({ request, attempt, ares })
      : reply(request, ares);
  const isLost = isPlanned && aresFaultOf(scenario)?.replacesAres;
  return { response, state: isLost ? { ...state, phase: "no-ares" } : state, isPlanned };
}

/** Records the response with what must follow it. The merchant's clocks start here, as it leaves. */
async function send({ simulator, call, exchange }: Request, attempt: Purchase, planned: Planned): Promise<Response> {
  const { response, state, isPlanned } = planned;
  const scenario = scenarioOf(attempt);
  const fault = isPlanned ? aresFaultOf(scenario) : undefined;
  attempt.state = state;
  meetIfPlayed(attempt, "planned-ares", isPlanned && isListening(call));
  if (fault?.erroSince231 && isAtLeast(versionOf(attempt), "2.3.1"))
    addFindings(attempt, [advisedErro(fault.erroSince231)]);
  if (fault?.erro) waitFor(attempt, "erro", SECONDS.erro);
  else if (scenario.fallsBack) waitFor(attempt, "v1-fallback");
  else awaitCardholder(attempt);
  exchange.durationMs = Date.now() - exchange.at;
  await simulator.log.record(attempt, typeof response === "string" ? exchange : withAnswer(exchange, response));
  return response;
}

/** Serves an AReq: pick the scenario, check, find the attempt, ask the ACS, inject the fault, answer, record. */
export async function serveAreq(request: Request, card: string): Promise<Response> {
  const { simulator, call, reading, exchange } = request;
  const { log, tables, settings, pki } = simulator;
  const scenario = scenarioForAreq(tables.of(call.run).v2.scenarioFor(card), reading.fields);
  const checked = await checkAreq(request, scenario);
  const { begun, withMethod, findings } = matchAreq(request, scenario);

  const { attempt, planned, hold } = await log.withLock(begun ?? newPurchase(call.run, scenario), async (stored) => {
    // Another AReq with the same id may have gone on from that Method first.
    const attempt = stored.state.phase === "new" ? stored : newPurchase(call.run, scenario);
    label(simulator, attempt, reading.fields, card);
    attempt.state.method ??= withMethod?.state.method;
    attempt.skipReason = checked.version ? null : (checked.skipReason ?? null);
    meetUnlessError(attempt, "areq", exchange.findings);
    exchange.findings.push(...findings);
    if (!checked.version) {
      attempt.state = { ...attempt.state, phase: "refused" };
      const response = await refuse(request, attempt, checked.erro);
      return { attempt, planned: { response, state: attempt.state, isPlanned: false } };
    }

    const areq = { fields: reading.fields, version: checked.version, card, caller: call.raw.socket.remoteAddress };
    exchange.findings.push(...checkCompletion(simulator, call, attempt, areq));
    const answer = await answerAreq(attempt, areq, baseUrlOf(settings, call.raw), pki);
    exchange.findings.push(...answer.findings, ...schemeFindingsOf(request, attempt, checked.directoryServerId));
    exchange.findings.push(...(await followOrder(simulator, attempt, reading.fields)));
    const planned = injectFault(request, attempt, answer);

    const seconds = planned.isPlanned ? secondsToHold(planned.response, scenario.ares?.delaySeconds) : 0;
    if (seconds === 0) {
      await send(request, attempt, planned);
      return { attempt, planned };
    }
    attempt.state = { ...answer.state, phase: "held", heldSince: { at: call.at, earliestAt: call.earliestAt } };
    const hold = beginHold(simulator, call, attempt, planned.response, seconds);
    await log.record(attempt, exchange);
    return { attempt, planned, hold };
  });
  if (attempt.state.method) await skipUnusedMethods(simulator, attempt, withMethod);
  if (!hold) return planned.response;

  // The lock is not held through a delay: the merchant may give up and report its outcome meanwhile.
  const end = await hold.ended;
  if (end === "stopping") return "drop";
  return log.withLock(attempt, async (current) => {
    endHold(simulator, call, current, exchange, hold, end);
    if (end === "elapsed" && current.state.phase === "held") return send(request, current, planned);
    abandonHold(current);
    await log.record(current, exchange);
    return "drop";
  });
}
