import { UserError } from "../../common/user-error.js";
import type { Call, Response } from "../../http/call.js";
import { queryValue, wantsJson } from "../../http/call.js";
import type { Simulator } from "../../http/simulator.js";
import { peekType } from "../../protocol/v1/peek.js";
import { attemptIdIn, REFERENCE } from "../../purchase/v1/acs-url.js";
import { label } from "../../purchase/v1/exchange.js";
import { attemptWithMessageId, receiveError } from "../../purchase/v1/peer-error.js";
import { dialogOf, isInvited, scenarioOf } from "../../purchase/v1/purchase.js";
import { isAttemptId } from "../../verdict/attempt.js";
import { meetUnlessError } from "../../verdict/expectations.js";
import { moneyOf } from "../../verdict/money.js";
import { checkPareq } from "./check-pareq.js";
import { refuse } from "./decision.js";
import { advance, secondsUntilReturn, stepsFor } from "./dialog.js";
import { mayBeBlockedUnseen } from "./framing.js";
import { attemptOfPareq, referencedAttempt } from "./match-attempt.js";
import { deadEndPage } from "./pages.js";
import { readPosted } from "./pareq-form.js";
import { goOn, save, sendResult } from "./send-pares.js";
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
    call.hasNoRun = isAttemptId(attemptIdIn(queryValue(call, REFERENCE)));
    return receiveError(simulator, call, reading, exchange, referenced ?? attemptWithMessageId(simulator, reading));
  }

  const found = attemptOfPareq(simulator, call, reading);
  const scenario = scenarioOf(found);
  call.run = found.run;
  // A test with no browser has no page to wait on.
  if (wantsJson(call) && !(await holdFor(simulator, call, secondsUntilReturn(scenario, call.at)))) {
    exchange.note = "The caller left before the scenario's delay was over.";
    await simulator.log.withLock(found, (attempt) => simulator.log.record(attempt, exchange));
    return "drop";
  }

  return simulator.log.withLock(found, (attempt) => {
    const request = { simulator, attempt, posted };
    const masker = simulator.log.maskerFor(attempt.run, attempt.card);
    exchange.findings.push(...checkPareq({ call, reading, digest, attempt, masker }));
    label(simulator, attempt, reading);

    meetUnlessError(attempt, "pareq", exchange.findings);

    if (!posted.termUrl) return save(request, deadEndPage(request, exchange.findings, wantsJson(call)));
    let dialog = dialogOf(attempt);
    if (dialog?.digest !== digest) {
      const steps = stepsFor(scenario, simulator.settings.acsPage, mayBeBlockedUnseen(call, scenario));
      dialog = { digest, at: call.at, steps, failures: 0, status: scenario.acs?.status ?? "Y" };
      const money = moneyOf(
        ...["purchAmount", "currency", "exponent"].map((name) => reading.message?.text(`Purchase.${name}`)),
      );
      attempt.state = { ...attempt.state, phase: "dialog", isInvited: isInvited(attempt), dialog, money };
      const refusal = refuse(reading.message, exchange.findings, masker);
      if (refusal) return sendResult(request, call, dialog, refusal);
    }
    // A test with no browser has no cardholder either.
    if (wantsJson(call)) dialog.steps = [];
    return goOn(request, call, dialog);
  });
}

/** What the cardholder posts from one of the ACS's own pages. */
export async function serveCardholder(simulator: Simulator, call: Call): Promise<Response> {
  const posted = readPosted(call);
  const found = referencedAttempt(simulator, call);
  const gone = new UserError("This page belongs to no open purchase. Start again at the merchant's.");
  const begun = found && dialogOf(found);
  if (!found || begun?.digest !== posted.digest || !posted.termUrl) throw gone;
  call.run = found.run;
  const { steps, at } = begun;
  if (steps[0] === "wait" && !(await holdFor(simulator, call, secondsUntilReturn(scenarioOf(found), at))))
    return "drop";
  return simulator.log.withLock(found, (attempt) => {
    const dialog = dialogOf(attempt);
    if (dialog?.digest !== posted.digest) throw gone;
    // The PAReq in this form was judged when it first came.
    Object.assign(posted.exchange, { findings: [], note: `The cardholder ${advance(dialog, posted.form)}.` });
    Object.assign(posted.exchange.request, { name: "Cardholder's form", decoded: undefined });
    return goOn({ simulator, attempt, posted }, call, dialog);
  });
}
