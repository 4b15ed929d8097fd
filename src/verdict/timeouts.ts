// What the clock's rulings mean for an expectation.
import { error, type Finding, isError, NOTHING, warning } from "../common/finding.js";
import type { Attempt } from "./attempt.js";
import type { Clock } from "./clock.js";
import { EXPECTATIONS, type ExpectationName } from "./expectation-names.js";
import { leaveInconclusive, meet, type Outage, violate, type Wait, waitsOf } from "./expectations.js";

const OUTAGES: Record<Outage, string> = {
  restart: "The simulator was restarted meanwhile",
  lag: "The simulator fell behind meanwhile",
};

function timedOut(name: ExpectationName): Finding {
  const { what, causes } = EXPECTATIONS[name];
  const why = { message: `Time ran out waiting for ${what}.`, actual: NOTHING, expected: what, fix: causes.join(" ") };
  return error(`timeout.${name}`, "Time", why);
}

/** Leaves the expectation inconclusive, and turns what would have been the peer's error into a warning. */
export function excuse(attempt: Attempt, name: ExpectationName, outage: Outage, finding: Finding): Finding {
  leaveInconclusive(attempt, name, outage);
  const message = `${finding.message} ${OUTAGES[outage]}, which may be the cause.`;
  return warning(finding.rule, finding.field, { ...finding, message, fix: "Repeat the case." });
}

/** For a fault that an outage could have caused. */
export function violateUnlessOutage(
  attempt: Attempt,
  name: ExpectationName,
  outage: Outage | undefined,
  finding: Finding,
): Finding {
  return outage ? excuse(attempt, name, outage, finding) : violate(attempt, name, finding);
}

/** For a wait whose time is up with no message. */
export function timeOut(attempt: Attempt, name: ExpectationName, outage: Outage | undefined): Finding {
  const finding = timedOut(name);
  return violateUnlessOutage(attempt, name, outage, outage ? { ...finding, rule: `timeout.${outage}` } : finding);
}

/** For a result that rests on a message's absence. A message that was sent during an outage must not go unseen into a pass. */
export function doubtAbsence(attempt: Attempt, name: ExpectationName, outage: Outage | undefined): Finding[] {
  if (!outage) return [];
  const message = "The simulator saw no message, and cannot tell that none was sent.";
  const why = { message, actual: NOTHING, expected: EXPECTATIONS[name].what, fix: "" };
  return [excuse(attempt, name, outage, warning(`timeout.${outage}`, "Time", why))];
}

/** For an awaited message that was seen at `at`. It meets its expectation only if it was surely in time. */
export function meetInTime(clock: Clock, attempt: Attempt, name: ExpectationName, at: number): Finding[] {
  const wait = waitsOf(attempt).find((each) => each.name === name);
  const ruling = wait?.deadline === undefined ? "met" : clock.within(wait.since, wait.deadline - wait.since, at);
  if (ruling !== "met") return [timeOut(attempt, name, ruling === "violated" ? undefined : ruling)];
  meet(attempt, name);
  return [];
}

/**
 * For the answer to a call of the simulator's own, which had `seconds`. Gives the call's findings, with its errors
 * excused after an outage in the attempt. The expectation stays open only if the answer was sound and surely in time.
 */
export function judgeAnswer(
  clock: Clock,
  attempt: Attempt,
  name: ExpectationName,
  { at, durationMs = 0, findings }: { at: number; durationMs?: number; findings: Finding[] },
  seconds: number,
): Finding[] {
  const [fault, outage] = [findings.find(isError), clock.outageSince(attempt.startedAt)];
  if (fault && outage) return findings.map((each) => (isError(each) ? excuse(attempt, name, outage, each) : each));
  if (fault) violate(attempt, name, fault);
  const ruling = clock.within(at, seconds * 1000, at + durationMs);
  if (fault || ruling === "met") return findings;
  return [...findings, timeOut(attempt, name, ruling === "violated" ? undefined : ruling)];
}

/** A wait of the attempt whose time is up, if it has one. */
export const overdueWaitOf = (clock: Clock, attempt: Attempt): Wait | undefined =>
  waitsOf(attempt).find(({ since, deadline }) => deadline !== undefined && clock.isOver(since, deadline - since));
