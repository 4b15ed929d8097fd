// The steps of an EMV purchase that several roles take.

import { goesOn } from "../../scenarios/v2/scenario.js";
import type { Attempt } from "../../verdict/attempt.js";
import type { Outage } from "../../verdict/expectations.js";
import { expectationOf, isOpen, leaveInconclusive, meetIfPlayed, waitFor } from "../../verdict/expectations.js";
import { TIMER_SECONDS } from "../ds-timer.js";
import type { Purchase, Result } from "./purchase.js";
import { scenarioOf } from "./purchase.js";

/** The protocol's own timers. */
export const SECONDS = { erro: 10, creq: 30, cardholder: 600, rres: 10 };

/** Fixes the one result of a C or a D, and puts its RReq into the outbox. */
export function setResult(attempt: Purchase, result: Result, outage?: Outage): void {
  if (attempt.state.phase !== "challenge") return;
  attempt.state = { ...attempt.state, phase: "result", result };
  for (const name of ["creq", "no-creq", "challenge", "decoupled"] as const) {
    if (outage && !result.isPlanned && isOpen(attempt, name)) leaveInconclusive(attempt, name, outage);
    else meetIfPlayed(attempt, name, result.isPlanned);
  }
  if (result.isPlanned && scenarioOf(attempt).challenge?.fault === "no-rreq") return;
  attempt.outbox = { done: 0 };
  waitFor(attempt, "rres");
}

/** Ends a hold that the 3DS Server did not sit out. That is just what silence, or a long delay of a plain answer, is about. */
export function abandonHold(attempt: Purchase): void {
  if (attempt.state.phase !== "held") return;
  attempt.state = { ...attempt.state, phase: "no-ares" };
  const scenario = scenarioOf(attempt);
  const { fault, error, delaySeconds = 0 } = scenario.ares ?? {};
  const isAboutTheDelay = delaySeconds >= TIMER_SECONDS && !fault && !error && !goesOn(scenario);
  meetIfPlayed(attempt, "planned-ares", fault === "silent" || isAboutTheDelay);
}

/** For a peer that sent Erro 402. The delay may have been the simulator's or the network's, so it is no fault. */
export function notePeerTimeout(attempt: Attempt, outage: Outage | undefined): void {
  leaveInconclusive(attempt, "in-time", outage ?? "case-not-played");
}

export const hasPeerTimedOut = (attempt: Attempt): boolean => expectationOf(attempt, "in-time") !== undefined;

/** Whether a sound RReq got no valid RRes. */
export function hasRreqFailed(attempt: Purchase): boolean {
  const status = expectationOf(attempt, "rres")?.status;
  return status === "violated" || status === "inconclusive";
}
