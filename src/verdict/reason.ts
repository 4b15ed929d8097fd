// Why an attempt is incomplete, in words.

import { type Attempt, verdictOf } from "./attempt.js";
import { EXPECTATIONS, OF_THE_ORDER } from "./expectation-names.js";
import { type Doubt, type Expectation, waitsOf } from "./expectations.js";

const DOUBTS: Record<Doubt, string> = {
  restart: "The simulator was restarted while it waited for",
  lag: "The simulator fell behind while it waited for",
  "case-not-played": "The case was not played as planned: the simulator waited in vain for",
  "ambiguous-match": "The outcome fits several purchases, so the simulator lacks",
};

/** The expectation that keeps an incomplete attempt from passing: one in doubt, or else the one that is awaited. */
export function obstacleOf(attempt: Attempt): Expectation | undefined {
  const { expectations } = attempt;
  return (
    expectations.find(({ status }) => status === "inconclusive") ??
    waitsOf(attempt)[0] ??
    expectations.find(({ status }) => status === "open")
  );
}

export function reasonOf(attempt: Attempt): string | null {
  const obstacle = verdictOf(attempt) === "incomplete" ? obstacleOf(attempt) : undefined;
  if (!obstacle) return attempt.skipReason;
  const { what } = EXPECTATIONS[obstacle.name];
  return obstacle.status === "inconclusive"
    ? `${DOUBTS[obstacle.why]} ${what}. Repeat the case.`
    : `Waiting for ${what}.`;
}

/** The API's `awaits`. It is `as-planned` where only a new attempt can pass the case. */
export function awaitsOf(attempt: Attempt): string | null {
  const [wait] = waitsOf(attempt);
  if (wait) return EXPECTATIONS[wait.name].awaitedAs ?? wait.name;
  const obstacle = verdictOf(attempt) === "incomplete" ? obstacleOf(attempt) : undefined;
  if (!obstacle) return null;
  if (obstacle.status === "open" && obstacle.name in OF_THE_ORDER) return obstacle.name;
  return obstacle.name === "planned-pares" ? "another-try" : "as-planned";
}
