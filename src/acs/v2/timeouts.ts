import type { Deadlines } from "../../log/deadlines.js";
import { abandoned, decoupled, neverStarted } from "../../purchase/v2/challenge-results.js";
import { endChallengeAfterFault } from "../../purchase/v2/peer-erro.js";
import type { Purchase } from "../../purchase/v2/purchase.js";
import { isEmvPurchase, scenarioOf, transactionOf } from "../../purchase/v2/purchase.js";
import { setResult } from "../../purchase/v2/transitions.js";
import { addFindings } from "../../verdict/attempt.js";
import type { ExpectationName } from "../../verdict/expectation-names.js";
import type { Outage } from "../../verdict/expectations.js";
import { doubtAbsence, timeOut } from "../../verdict/timeouts.js";

/** Has each of the EMV ACS's waits end as the protocol says. */
export function watchDeadlines(deadlines: Deadlines): void {
  const on = (wait: ExpectationName, end: (attempt: Purchase, outage: Outage | undefined) => void): void =>
    deadlines.on(wait, (attempt, outage) => (isEmvPurchase(attempt) ? end(attempt, outage) : undefined));

  deadlines.on("erro", (attempt, outage) => {
    addFindings(attempt, [timeOut(attempt, "erro", outage)]);
    endChallengeAfterFault(attempt);
  });
  on("creq", (attempt, outage) => {
    addFindings(attempt, [timeOut(attempt, "creq", outage)]);
    setResult(attempt, neverStarted(attempt));
  });
  on("no-creq", (attempt, outage) => {
    addFindings(attempt, doubtAbsence(attempt, "no-creq", outage));
    setResult(attempt, neverStarted(attempt));
  });
  on("challenge", (attempt, outage) => setResult(attempt, abandoned(attempt), outage));
  on("decoupled", (attempt) => {
    const longest = Number(transactionOf(attempt).threeDSRequestorDecMaxTime) * 60;
    const isOutOfTime = (scenarioOf(attempt).challenge?.seconds ?? 0) >= longest;
    setResult(attempt, { ...decoupled(attempt, isOutOfTime), takesAnyAnswer: isOutOfTime });
  });
}
