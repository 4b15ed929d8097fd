// A request may go on with an attempt that began elsewhere: at the dead DS URL, or in EMV 3-D Secure.

import { error, warning } from "../../common/finding.js";
import type { Simulator } from "../../http/simulator.js";
import { label } from "../../purchase/v1/exchange.js";
import { isPurchase, scenarioOf } from "../../purchase/v1/purchase.js";
import { FALLBACK_CASE } from "../../scenarios/v1/mpi-cases.js";
import type { Attempt } from "../../verdict/attempt.js";
import { hasOwnOutcome } from "../../verdict/attempt.js";
import { UNMATCHED } from "../../verdict/case.js";
import type { ExpectationName } from "../../verdict/expectation-names.js";
import { declare, meet, waitFor } from "../../verdict/expectations.js";
import { noteNotProved } from "../../verdict/not-proved.js";
import { mayBeSameOrder } from "../../verdict/retries.js";
import type { MatchedRequest } from "./match-attempt.js";

const NO_AREQ = error("fallback.no-areq", "VEReq", {
  message: "This card is in the EMV ranges, but no AReq for it came in the two minutes before this VEReq.",
  actual: "a VEReq first",
  expected: "an AReq, and a VEReq after its ARes U",
  fix: "Try EMV 3-D Secure first where the PRes lists the card, and use the same run for both protocols.",
});

/** The attempts of this card that wait for it, the latest first. One that has its outcome is over. */
function waitingFor(wait: ExpectationName, { log }: Simulator, { attempt }: MatchedRequest): Attempt[] {
  if (attempt.caseId === UNMATCHED) return [];
  return log.attempts
    .awaitingWithCard(wait, attempt.run, attempt.card)
    .filter((earlier) => !hasOwnOutcome(earlier) && mayBeSameOrder(earlier, attempt));
}

/** The earlier attempt takes over the purchase that this request would have begun. */
function resume(simulator: Simulator, waiting: Attempt, { attempt, reading }: MatchedRequest): Attempt {
  label(simulator, waiting, reading);
  if (waiting.caseId !== FALLBACK_CASE.id)
    declare(
      waiting,
      attempt.expectations.map(({ name }) => name),
    );
  return { ...waiting, state: attempt.state };
}

/** The same merchant's attempt that began at the dead URL. */
function begunAtDeadUrl(simulator: Simulator, request: MatchedRequest): Attempt | undefined {
  const merchantOf = (each: Attempt): string => `${isPurchase(each) ? each.state.acqBIN : ""} ${each.merchantId}`;
  const waiting = waitingFor("fallback", simulator, request).find(
    (each) => merchantOf(each) === merchantOf(request.attempt),
  );
  return waiting && resume(simulator, waiting, request);
}

/** The attempt that EMV 3-D Secure turned away, or else the request's own. */
function afterEmv(simulator: Simulator, request: MatchedRequest): Attempt {
  const { attempt, exchange } = request;
  const needsAreq = isPurchase(attempt) && scenarioOf(attempt).afterEmv;
  if (!needsAreq) return attempt;
  const turnedAway = waitingFor("v1-fallback", simulator, request).filter(({ caseId }) => caseId === attempt.caseId);
  // An acquirer may give a merchant another id for each protocol.
  const waiting = turnedAway.find(({ merchantId }) => merchantId === attempt.merchantId) ?? turnedAway[0];
  if (!waiting) {
    if (needsAreq === "required") exchange.findings.push(NO_AREQ);
    return attempt;
  }
  if (waiting.merchantId !== attempt.merchantId) {
    exchange.findings.push(
      warning("fallback.other-merchant", "VEReq.Merchant.merID", {
        message: "This VEReq was taken for the fallback of an AReq that had another merchant id.",
        actual: attempt.merchantId ?? "",
        expected: waiting.merchantId ?? "",
        fix: "If these are two merchants, give each a run of its own.",
      }),
    );
  }
  meet(waiting, "v1-fallback");
  noteNotProved(waiting, "fallback");
  return resume(simulator, waiting, request);
}

/** With another card than the fallback case's, this is the start of that card's attempt. A retry joins the first try. */
export function attemptAtDeadUrl(simulator: Simulator, request: MatchedRequest): Attempt {
  const { attempt } = request;
  if (attempt.caseId === UNMATCHED) return attempt;
  const isTheCase = isPurchase(attempt) && attempt.card === FALLBACK_CASE.card;
  const begun =
    begunAtDeadUrl(simulator, request) ??
    (isTheCase ? { ...attempt, caseId: FALLBACK_CASE.id, expectations: [] } : afterEmv(simulator, request));
  waitFor(begun, "fallback");
  return begun;
}

/** The request's attempt, and the fallback case's where this request completes that too. */
export function attemptAtLiveUrl(
  simulator: Simulator,
  request: MatchedRequest,
): { attempt: Attempt; fallbackCase?: Attempt } {
  const begun = begunAtDeadUrl(simulator, request);
  if (begun) meet(begun, "fallback");
  if (begun?.caseId === FALLBACK_CASE.id) return { attempt: request.attempt, fallbackCase: begun };
  return { attempt: begun ?? afterEmv(simulator, request) };
}

/** The fallback case gets a copy of the exchange. The purchase and its outcome belong to the card's own case. */
export function passFallbackCase(
  simulator: Simulator,
  fallbackCase: Attempt,
  { attempt, exchange }: MatchedRequest,
): Promise<void> {
  const note = `The purchase goes on under ${attempt.caseId}.`;
  noteNotProved(fallbackCase, "fallback");
  const copy = { ...exchange, seq: undefined, number: undefined, note };
  return simulator.log.record({ ...fallbackCase, state: null, outcome: "not-due" }, copy);
}
