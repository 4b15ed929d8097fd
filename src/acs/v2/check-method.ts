import type { Finding } from "../../common/finding.js";
import { error, warning } from "../../common/finding.js";
import type { Call } from "../../http/call.js";
import type { Simulator } from "../../http/simulator.js";
import { textOf } from "../../protocol/v2/message.js";
import type { Version } from "../../protocol/v2/versions.js";
import { isAtLeast } from "../../protocol/v2/versions.js";
import { showSeconds } from "../../purchase/ds-timer.js";
import type { MethodRun, Purchase } from "../../purchase/v2/purchase.js";
import { scenarioOf } from "../../purchase/v2/purchase.js";
import { DEVICE_CHANNELS } from "../../scenarios/v2/faults.js";
import { latestKey } from "../../verdict/attempt.js";
import type { Clock } from "../../verdict/clock.js";
import { leaveInconclusive, meet, violate } from "../../verdict/expectations.js";
import { violateUnlessOutage } from "../../verdict/timeouts.js";
import type { Areq } from "./ares.js";

/** A Method counts for an AReq that comes within this time. */
export const METHOD_REUSED_WITHIN = 600_000;
/** No version lets a shop wait less than 5 s for the notification, and its wait begins before the Method gets here. */
const LEAST_WAIT_IN_ANY_VERSION = 4000;

const RUN_IT =
  "Post threeDSMethodData to the range's threeDSMethodURL in a hidden frame, wait for the notification, and send the AReq with the same threeDSServerTransID.";

const waitSecondsIn = (version: Version): number => (isAtLeast(version, "2.3.1") ? 5 : 10);

function checkWithoutMethodUrl(actual: string): Finding[] {
  if (actual === "U") return [];
  const why = { actual, expected: "U", fix: "Send U where the card's range has no threeDSMethodURL." };
  const says = (what: string): string => `The AReq says that the Method ${what}, but this card's range has none.`;
  return actual === "Y"
    ? [error("method.untrue", "threeDSCompInd", { ...why, message: says("ran") })]
    : [warning("method.needless", "threeDSCompInd", { ...why, message: says("failed") })];
}

function judgeMissingMethod(
  { log, clock }: Simulator,
  call: Call,
  attempt: Purchase,
  actual: string,
  expected: string,
): Finding {
  const other = log.attempts
    .awaiting("areq", attempt.run)
    .find(
      ({ caseId, id, updatedAt }) =>
        caseId === attempt.caseId && id !== attempt.id && call.at - updatedAt < METHOD_REUSED_WITHIN,
    );
  const otherId = other && latestKey(other, "threeDSServerTransID");
  const finding = error(actual === "Y" ? "method.untrue" : "method.skipped", "threeDSCompInd", {
    message: `The ACS saw no Method with this threeDSServerTransID before the AReq.${otherId ? ` One ran with another id, ${otherId}.` : ""}`,
    actual,
    expected: `${expected}, after the Method has run`,
    fix: otherId ? "Give the AReq the threeDSServerTransID that its Method had, and make no new one." : RUN_IT,
  });
  // A Method that found the simulator down is truthfully reported as N. No Method can have come before its run began.
  const since = Math.max(log.runs.find(attempt.run)?.createdAt ?? call.at, call.at - METHOD_REUSED_WITHIN);
  return violateUnlessOutage(attempt, "method", actual === "N" ? clock.outageSince(since) : undefined, finding);
}

/** For an AReq that says N, although the Method's page was served. */
function judgeGivenUp(clock: Clock, call: Call, attempt: Purchase, method: MethodRun, version: Version): Finding[] {
  const start = { at: method.at, earliestAt: method.earliestAt ?? method.at };
  const isUnder = (limit: number): boolean => clock.atLeast(start, limit, call) === "violated";
  const seconds = waitSecondsIn(version);
  const early = {
    message: `The AReq says N only ${showSeconds(call.at - method.at)} after the Method began.`,
    actual: "N",
    expected: method.notifies || method.delay ? "Y" : "N, after a wait",
    fix: `Wait ${seconds} s for the notification. Send Y if it came, and N if not.`,
  };
  const impatient = isUnder(seconds * 1000 - 1000) ? [warning("method.impatient", "threeDSCompInd", early)] : [];
  if (!method.notifies && !method.delay) {
    meet(attempt, "method");
    return method.asJson ? [] : impatient;
  }
  if (isUnder(Math.max(LEAST_WAIT_IN_ANY_VERSION, Math.min(method.delay ?? 0, seconds * 1000 - 1000))))
    return [violate(attempt, "method", error("method.impatient", "threeDSCompInd", early))];
  // The N may well be true: the notification goes from the browser to the merchant, out of the simulator's sight.
  leaveInconclusive(attempt, "method", clock.outageSince(start.earliestAt) ?? "case-not-played");
  const lost = warning("method.not-notified", "threeDSCompInd", {
    ...early,
    message: "The Method's page was served, but its notification did not arrive.",
    fix: "Check that the browser reaches threeDSMethodNotificationURL, and that it needs no cookie or CSRF token.",
  });
  return [lost, ...impatient];
}

/** Holds threeDSCompInd against what the ACS saw of the Method. */
export function checkCompletion(
  simulator: Simulator,
  call: Call,
  attempt: Purchase,
  { fields, version }: Areq,
): Finding[] {
  const actual = textOf(fields, "threeDSCompInd");
  if (fields.deviceChannel !== DEVICE_CHANNELS.browser || !actual) return [];
  const planned = scenarioOf(attempt).pres?.method;
  if (!planned) return checkWithoutMethodUrl(actual);
  const { method } = attempt.state;
  const expected = planned === "notifies" ? "Y" : "N";
  const untrue = (message: string, fix: string): Finding[] => [
    violate(attempt, "method", error("method.untrue", "threeDSCompInd", { message, actual, expected, fix })),
  ];
  if (actual === "U") return untrue("The AReq says that this card's range has no Method URL, but it has.", RUN_IT);
  if (!method) return [judgeMissingMethod(simulator, call, attempt, actual, expected)];
  if (actual !== "Y") return judgeGivenUp(simulator.clock, call, attempt, method, version);
  if (!method.notifies)
    return untrue(
      `The Method ${method.delay ? "had not yet" : "never"} sent its notification.`,
      "Send Y only if the notification came, and N if not.",
    );
  meet(attempt, "method");
  return [];
}
