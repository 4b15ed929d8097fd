import type { FastifyPluginCallback } from "fastify";
import { error, type Finding, NOTHING } from "../common/finding.js";
import { type Call, strayAttemptOf, withAnswer } from "../http/call.js";
import { checkClientCertificate, enterRun } from "../http/caller.js";
import { protocolPlugin } from "../http/routes.js";
import type { Simulator } from "../http/simulator.js";
import type { HttpResponse } from "../protocol/protocol.js";
import { compareHistory, FULL_PAN } from "../protocol/v1/history.js";
import { readXml } from "../protocol/v1/http.js";
import { peek, peekType } from "../protocol/v1/peek.js";
import type { Reading } from "../protocol/v1/read.js";
import { awaitRest, excuseChangedField, isAcsTest } from "../purchase/v1/acs-test.js";
import { exchangeOf, label } from "../purchase/v1/exchange.js";
import { attemptWithMessageId, receiveError } from "../purchase/v1/peer-error.js";
import type { Attempt } from "../verdict/attempt.js";
import { meetInTime } from "../verdict/timeouts.js";
import { answerHistory, factsOf } from "./answer.js";
import { judgeLayout } from "./layout.js";
import { attemptOfHistory, type Reported } from "./match-attempt.js";

function unknownPurchase(reading: Reading): Finding {
  return error("history.unknown", "PATransReq.SignedPARes", {
    message: "The PATransReq is about no purchase in the log.",
    actual: peek(reading, "xid") ?? NOTHING,
    expected: "a PARes with the xid of a logged PAReq",
    fix: "Report only purchases that went through this simulator, and use the AHS URL of their run or of no run.",
  });
}

/** Keeps what the PATransReq says on its attempt, and holds it against what is known so far. */
function noteHistory(simulator: Simulator, attempt: Reported, { message }: Reading, at: number): Finding[] {
  const masker = simulator.log.maskerFor(attempt.run, attempt.card);
  const received = message ? factsOf(message, masker) : { signedPares: "", fields: {} };
  attempt.state.history = { ...attempt.state.history, received };
  const findings = message ? compareHistory(attempt.state.history) : [];
  if (!isAcsTest(attempt)) return findings;
  return [...findings, ...meetInTime(simulator.clock, attempt, "patransreq", at), ...awaitRest(attempt)];
}

async function serveHistory(simulator: Simulator, call: Call): Promise<HttpResponse> {
  const reading = readXml(call, ["PATransReq", "Error"]);
  const hasRun = enterRun(simulator, call, reading.findings);
  const run = call.tail ? call.run : undefined;
  reading.findings = [...judgeLayout(reading), ...checkClientCertificate(simulator, call)];
  const exchange = exchangeOf(call, "ACS", "AHS", reading);
  if (peekType(reading) === "Error")
    return receiveError(simulator, call, reading, exchange, attemptWithMessageId(simulator, reading, run));

  const found = hasRun ? attemptOfHistory(simulator, reading, run) : undefined;
  const finish = async (attempt: Attempt, mismatches: Finding[]): Promise<HttpResponse> => {
    const answer = answerHistory(reading, mismatches);
    exchange.findings = [...reading.findings, ...mismatches];
    await simulator.log.record(attempt, withAnswer(exchange, answer));
    return answer;
  };
  if (!found) {
    // An ACS has one AHS URL for all runs, so the purchase may be that of a deleted one.
    call.hasNoRun ||= !call.tail && reading.message !== undefined;
    const stray = strayAttemptOf(call, null);
    label(simulator, stray, reading, /^\d{13,19}$/.exec(peek(reading, FULL_PAN) ?? "")?.[0]);
    return finish(stray, reading.message ? [unknownPurchase(reading)] : []);
  }
  call.run = found.run;
  return simulator.log.withLock(found, (attempt) => {
    if (isAcsTest(attempt)) reading.findings = excuseChangedField(attempt, reading.findings, "PAReq");
    return finish(attempt, noteHistory(simulator, attempt, reading, call.at));
  });
}

/** The Authentication History Server. */
export function historyServer(simulator: Simulator): FastifyPluginCallback {
  return protocolPlugin(simulator, "v1", [{ path: "/PIT/AHS", hasTail: true, caller: "server", serve: serveHistory }]);
}
