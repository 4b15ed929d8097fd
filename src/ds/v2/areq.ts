import { setTimeout as sleep } from "node:timers/promises";
import { isError } from "../../common/finding.js";
import type { Response } from "../../http/call.js";
import { textOf } from "../../protocol/v2/message.js";
import type { Version } from "../../protocol/v2/versions.js";
import { label } from "../../purchase/v2/exchange.js";
import { type Purchase, scenarioOf } from "../../purchase/v2/purchase.js";
import { describeAres } from "../../scenarios/v2/describe.js";
import { DEVICE_CHANNELS } from "../../scenarios/v2/faults.js";
import { aresFaultOf } from "../../scenarios/v2/scenario.js";
import { readDeviceData } from "./app.js";
import { aresFor, type Decision, decide } from "../../acs/v2/ares.js";
import { checkCompletion } from "../../acs/v2/check-method.js";
import { checkVersion, lackOf } from "../../acs/v2/check-needs.js";
import { FAULTS } from "./ares-faults.js";
import { beginHold, endHold, type Held } from "./late-answer.js";
import { attemptOfAreq, methodRunElsewhere, setAsideEarlierMethods } from "./match-attempt.js";
import { erroAnswer, type Request, refuse, reply } from "./request.js";
import { type Planned, sendAnswer } from "./sending.js";
import { beginTransaction } from "./transaction.js";

/** After a stall of ours, a Method that was sent before its AReq may still lie unread. */
const CATCHING_UP = 250;

async function plan(request: Request, attempt: Purchase, decision: Decision): Promise<Planned> {
  const scenario = scenarioOf(attempt);
  const { error, fault, delaySeconds } = decision.isPlanned ? (scenario.ares ?? {}) : {};
  if (error || fault || delaySeconds) request.exchange.deliberate = describeAres(scenario);
  if (error) {
    const asked = { code: error, detail: "The scenario asks for this Erro." };
    return { response: erroAnswer(request, attempt, asked) };
  }
  const ares = await aresFor(request, attempt, decision);
  const response = fault ? FAULTS[fault]({ request, attempt, ares }) : reply(request, ares);
  const part = fault ? aresFaultOf(scenario) : undefined;
  return {
    response,
    part,
    decision: part?.replacesAres ? undefined : decision,
    value: textOf(ares, "authenticationValue"),
  };
}

/** Plays the scenario for an AReq that the DS accepts. */
async function play(request: Request, attempt: Purchase, version: Version, card: string): Promise<Response | Held> {
  const { fields, findings } = request.reading;
  const scenario = scenarioOf(attempt);
  beginTransaction(request, attempt, card);
  const lack = lackOf(scenario, fields, version);
  if (scenario.pres?.method) attempt.state.method ??= await methodRunElsewhere(request, attempt);
  findings.push(...(lack ? [lack.finding] : []), ...checkCompletion(attempt, fields));
  const decision: Decision = lack
    ? { status: "N", reason: lack.reason, isPlanned: false }
    : decide(scenario, fields, version, card);
  const planned = await plan(request, attempt, decision);
  const isLate = decision.isPlanned && (planned.response === "drop" || scenario.ares?.delaySeconds);
  return isLate ? beginHold(request, attempt, planned) : sendAnswer(request, attempt, planned);
}

async function receive(request: Request, attempt: Purchase, card: string): Promise<Response | Held> {
  const { simulator, call, reading } = request;
  const { fields, findings, version } = reading;
  label(simulator, attempt, fields, card);
  attempt.state.areqAt = call.at;
  attempt.skipReason = null;
  if (!version || findings.some(isError)) return refuse(request, attempt);
  if (fields.deviceChannel === DEVICE_CHANNELS.app) {
    const missing = simulator.pki.whyMissing("ds-encryption-rsa");
    if (missing)
      return refuse(request, Object.assign(attempt, { skipReason: missing }), { code: "404", detail: missing });
    await readDeviceData(request, version);
    if (findings.some(isError)) return refuse(request, attempt);
  }
  const [unsupported] = checkVersion(scenarioOf(attempt), version);
  if (!unsupported) return play(request, attempt, version, card);
  findings.push(unsupported);
  return refuse(request, attempt, { code: "102", detail: unsupported.expected });
}

export async function answerAreq(request: Request, card: string): Promise<Response> {
  const { simulator, call } = request;
  const scenario = simulator.tables.of(call.run).v2.scenarioFor(card);
  if (scenario.pres?.method && call.earliestAt < call.at - CATCHING_UP) await sleep(CATCHING_UP);
  const found = attemptOfAreq(request, scenario);
  const answer = await simulator.log.withLock(found, async (attempt) => {
    const isTaken = found.awaits === "areq" && attempt.awaits !== "areq";
    return isTaken ? undefined : receive(request, attempt, card);
  });
  // Another AReq with the same id went on from that Method first.
  if (!answer) return answerAreq(request, card);
  if (found.state.method) await setAsideEarlierMethods(request, found);
  // The attempt's turn is not held through a delay: the merchant may give up and report its outcome meanwhile.
  return typeof answer === "object" && "ended" in answer ? endHold(request, answer) : answer;
}
