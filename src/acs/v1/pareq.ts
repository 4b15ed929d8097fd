import { UserError } from "../../common/user-error.js";
import type { Call, Response } from "../../http/call.js";
import { maskerFor, record } from "../../http/record.js";
import type { Simulator } from "../../http/simulator.js";
import { peekType } from "../../protocol/v1/peek.js";
import { label } from "../../purchase/v1/exchange.js";
import { attemptWithMessageId, receiveError } from "../../purchase/v1/peer-error.js";
import { scenarioOf } from "../../purchase/v1/purchase.js";
import { checkPareq } from "./check-pareq.js";
import { refuse } from "./decision.js";
import { advance, secondsUntilReturn, stepsFor } from "./dialog.js";
import { mayBeBlockedUnseen } from "./framing.js";
import { attemptOfPareq, referencedAttempt } from "./match-attempt.js";
import { deadEndPage } from "./pages.js";
import { readPosted } from "./pareq-form.js";
import { conclude, goOn, save, wantsJson } from "./send-pares.js";
import { serveWrongMethod } from "./wrong-method.js";

/** False where the caller left, or the simulator is stopping. */
async function holdFor({ holds }: Simulator, call: Call, seconds: number): Promise<boolean> {
  if (seconds === 0) return true;
  holds.requireRoom();
  return (await holds.wait(call.raw.socket, seconds * 1000)) === "elapsed";
}

/** `POST /PIT/ACS`: decode the merchant's form, find its purchase, check it, answer, record. */
export async function servePareq(simulator: Simulator, call: Call): Promise<Response> {
  if (call.raw.method !== "POST") return serveWrongMethod(simulator, call);
  const posted = readPosted(call);
  const { reading, digest, exchange } = posted;
  if (peekType(reading) === "Error") {
    const referenced = referencedAttempt(simulator, call);
    return receiveError(simulator, call, reading, exchange, referenced ?? attemptWithMessageId(simulator, reading));
  }

  const found = attemptOfPareq(simulator, call, reading);
  const scenario = scenarioOf(found);
  call.run = found.run;
  // A test with no browser has no page to wait on.
  if (wantsJson(call) && !(await holdFor(simulator, call, secondsUntilReturn(scenario, call.at)))) {
    exchange.note = "The caller left before the scenario's delay was over.";
    await simulator.log.withLock(found, (attempt) => record(simulator, attempt, exchange));
    return "drop";
  }

  return simulator.log.withLock(found, (attempt) => {
    const { state } = attempt;
    const visit = { simulator, attempt, posted };
    const masker = maskerFor(simulator, attempt.run, attempt.card);
    exchange.findings.push(...checkPareq({ call, reading, digest, attempt, masker }));
    label(simulator, attempt, reading);

    if (!posted.termUrl) return save(visit, deadEndPage(visit, exchange.findings, wantsJson(call)));
    if (state.pareq?.digest !== digest) {
      const steps = stepsFor(scenario, simulator.settings.acsPage, mayBeBlockedUnseen(call, scenario));
      state.pareq = { digest, at: call.at, steps, failures: 0, status: scenario.acs?.status ?? "Y" };
      state.result = undefined;
      const refusal = refuse(reading.message, exchange.findings, masker);
      if (refusal) return conclude(visit, call, refusal);
    }
    // A test with no browser has no cardholder either.
    if (wantsJson(call)) state.pareq.steps = [];
    return goOn(visit, call, state.pareq);
  });
}

/** What the cardholder posts from one of the ACS's own pages. */
export async function serveCardholder(simulator: Simulator, call: Call): Promise<Response> {
  const posted = readPosted(call);
  const found = referencedAttempt(simulator, call);
  const gone = new UserError("This page belongs to no open purchase. Start again at the merchant's.");
  if (found?.state.pareq?.digest !== posted.digest || !posted.termUrl) throw gone;
  call.run = found.run;
  const { steps, at } = found.state.pareq;
  if (steps[0] === "wait" && !(await holdFor(simulator, call, secondsUntilReturn(scenarioOf(found), at))))
    return "drop";
  return simulator.log.withLock(found, (attempt) => {
    const dialog = attempt.state.pareq;
    if (dialog?.digest !== posted.digest) throw gone;
    // The PAReq in this form was judged when it first came.
    Object.assign(posted.exchange, { findings: [], note: `The cardholder ${advance(dialog, posted.form)}.` });
    Object.assign(posted.exchange.request, { name: "Cardholder's form", decoded: undefined });
    return goOn({ simulator, attempt, posted }, call, dialog);
  });
}
