import { type Finding, warning } from "../../common/finding.js";
import type { Log } from "../../log/log.js";
import type { Version } from "../../protocol/v2/versions.js";
import { RANGE_CASES } from "../../scenarios/v2/cases.js";
import type { Attempt } from "../../verdict/attempt.js";

/** `serial` is the number that the PRes gave. `replaces` is the one that a refresh gave up for it. */
export type PreqAttempt = Attempt<{ serial?: string; replaces?: string; version?: Version }>;

const MOST_LOADS = 200;

/** Each node of a 3DS Server may have its own cache, so a number is spent only when all who got it have a newer one. */
export function isSpent(log: Log, run: string, serial: string): boolean {
  const states = [RANGE_CASES.all, RANGE_CASES.changes, RANGE_CASES.large]
    .flatMap(({ id }) => log.attempts.ofCase(run, id, MOST_LOADS) as PreqAttempt[])
    .map(({ state }) => state)
    .filter((state) => state?.serial !== state?.replaces);
  const gaveUp = states.filter(({ replaces }) => replaces === serial).length;
  return gaveUp > 0 && gaveUp >= states.filter((state) => state.serial === serial).length;
}

/** No error, since the PRes with the newer number may have been lost on its way. */
export function outdatedSerial(actual: string, expected: string): Finding {
  return warning("serial.outdated", "serialNum", {
    message: "A later PRes has replaced this serial number, so the same changes were sent again.",
    actual,
    expected,
    fix: "Keep the serialNum of every PRes for the next PReq, not just that of the first.",
  });
}
