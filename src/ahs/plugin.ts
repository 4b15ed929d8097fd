import type { FastifyPluginCallback } from "fastify";
import { error, type Finding, NOTHING } from "../finding.js";
import { newAttempt } from "../log/attempts.js";
import { type Attempt, UNMATCHED } from "../log/model.js";
import { compareHistory, FULL_PAN } from "../protocol/history.js";
import { peek, peekType } from "../protocol/peek.js";
import type { Reading } from "../protocol/read.js";
import { excuseChangedField, isAcsTest, settle } from "../scenarios/acs-test.js";
import type { Simulator } from "../simulator.js";
import { type Answer, type Call, exchangeOf, readXml, withAnswer } from "../wire/call.js";
import { checkClientCertificate, enterRun } from "../wire/caller.js";
import { attemptWithMessageId, receiveError } from "../wire/peer-error.js";
import { label, maskerFor, record } from "../wire/record.js";
import { protocolPlugin } from "../wire/routes.js";
import { answerHistory, checkSignedPares, factsOf } from "./answer.js";
import { attemptOfHistory, type Reported } from "./filing.js";

function unknownPurchase(reading: Reading): Finding {
  return error("history.unknown", "PATransReq.SignedPARes", {
    message: "The PATransReq is about no purchase in the log.",
    actual: peek(reading, "xid") ?? NOTHING,
    expected: "a PARes with the xid of a logged PAReq",
    fix: "Report only purchases that went through this simulator, and use the AHS URL of their run or of no run.",
  });
}

/** Keeps what the PATransReq says on its attempt, and holds it against what is known so far. */
function noteHistory(simulator: Simulator, attempt: Reported, { message }: Reading): Finding[] {
  const masker = maskerFor(simulator, attempt.run, attempt.card);
  const received = message ? factsOf(message, masker) : { signedPares: "", fields: {} };
  attempt.state.history = { ...attempt.state.history, received };
  const findings = message ? compareHistory(attempt.state.history) : [];
  return isAcsTest(attempt) ? [...findings, ...settle(attempt)] : findings;
}

async function serveHistory(simulator: Simulator, call: Call): Promise<Answer> {
  const reading = readXml(call, ["PATransReq", "Error"]);
  const hasRun = enterRun(simulator, call, reading.findings);
  const run = call.tail ? call.run : undefined;
  reading.findings.push(...checkClientCertificate(simulator, call));
  const exchange = exchangeOf(call, "ACS", "AHS", reading);
  if (peekType(reading) === "Error")
    return receiveError(simulator, call, reading, exchange, attemptWithMessageId(simulator, reading, run));
  if (reading.message) reading.findings.push(...checkSignedPares(reading.message));

  const found = hasRun ? attemptOfHistory(simulator, reading, run) : undefined;
  const finish = async (attempt: Attempt, mismatches: Finding[]): Promise<Answer> => {
    const answer = answerHistory(reading, mismatches);
    exchange.findings = [...reading.findings, ...mismatches];
    await record(simulator, attempt, withAnswer(exchange, answer));
    return answer;
  };
  if (!found) {
    const stray = newAttempt(call.run, UNMATCHED, null);
    label(simulator, stray, reading, /^\d{13,19}$/.exec(peek(reading, FULL_PAN) ?? "")?.[0]);
    return finish(stray, reading.message ? [unknownPurchase(reading)] : []);
  }
  call.run = found.run;
  return simulator.log.update(found, (attempt) => {
    if (isAcsTest(attempt)) reading.findings = excuseChangedField(attempt, reading.findings, "PAReq");
    return finish(attempt, noteHistory(simulator, attempt, reading));
  });
}

/** The Authentication History Server. */
export function historyServer(simulator: Simulator): FastifyPluginCallback {
  return protocolPlugin(simulator, [{ path: "/PIT/AHS", hasTail: true, speaksXml: true, serve: serveHistory }]);
}
