// An attempt passes only when each of its expectations is met. One that no code attends to stays open.
import { type Finding, isError } from "../common/finding.js";
import type { ExpectationName } from "./expectation-names.js";

/** The simulator was not running, so it may have missed or delayed a message. */
export type Outage = "restart" | "lag";
export type Doubt = Outage | "case-not-played" | "ambiguous-match";

/** `since` is when the simulator began to wait for it. Before that, its turn has not come. */
export type Expectation = { name: ExpectationName; since?: number } & (
  | { status: "open"; deadline?: number }
  | { status: "met" /** The `number` of the exchange that showed it. The log fills it in. */; exchange?: number }
  | { status: "violated" /** That of the attempt's finding which says how. */; rule: string }
  | { status: "inconclusive"; why: Doubt }
);

export type Wait = Extract<Expectation, { status: "open" }> & { since: number };

interface Expecting {
  expectations: Expectation[];
}

export const expectationOf = ({ expectations }: Expecting, name: ExpectationName): Expectation | undefined =>
  expectations.find((each) => each.name === name);

export const waitsOf = ({ expectations }: Expecting): Wait[] =>
  expectations.filter((each): each is Wait => each.status === "open" && each.since !== undefined);

export const isWaitingFor = (attempt: Expecting, ...names: ExpectationName[]): boolean =>
  waitsOf(attempt).some(({ name }) => names.includes(name));

export const isOpen = (attempt: Expecting, name: ExpectationName): boolean =>
  expectationOf(attempt, name)?.status === "open";

/** Whether the simulator has waited for it, now or earlier. */
export const wasAwaited = (attempt: Expecting, name: ExpectationName): boolean =>
  expectationOf(attempt, name)?.since !== undefined;

export function nextDeadlineOf(attempt: Expecting): number | null {
  const deadlines = waitsOf(attempt).flatMap(({ deadline }) => deadline ?? []);
  return deadlines.length > 0 ? Math.min(...deadlines) : null;
}

function put({ expectations }: Expecting, next: Expectation): void {
  const at = expectations.findIndex(({ name }) => name === next.name);
  expectations[at < 0 ? expectations.length : at] = { since: expectations[at]?.since, ...next };
}

/** Adds those that the attempt lacks, as where a purchase goes on in the other protocol. */
export function declare(attempt: Expecting, names: ExpectationName[]): void {
  for (const name of names) if (!expectationOf(attempt, name)) put(attempt, { name, status: "open" });
}

/** Begins a wait, or begins it anew. With no `seconds` it has no end. One that is over stays over. */
export function waitFor(attempt: Expecting, name: ExpectationName, seconds?: number): void {
  declare(attempt, [name]);
  const since = Date.now();
  const deadline = seconds === undefined ? undefined : since + Math.round(seconds * 1000);
  if (isOpen(attempt, name)) put(attempt, { name, status: "open", since, deadline });
}

/** Evidence counts only for what the case expects, and undoes no violation and no doubt. */
export function meet(attempt: Expecting, name: ExpectationName): void {
  if (isOpen(attempt, name)) put(attempt, { name, status: "met" });
}

/** Gives the finding back, for the caller to put on the exchange or the attempt. */
export function violate(attempt: Expecting, name: ExpectationName, finding: Finding): Finding {
  put(attempt, { name, status: "violated", rule: finding.rule });
  return finding;
}

/** The attempt can still fail, but can no longer pass. The first doubt stands. */
export function leaveInconclusive(attempt: Expecting, name: ExpectationName, why: Doubt): void {
  const status = expectationOf(attempt, name)?.status;
  if (status !== "violated" && status !== "inconclusive") put(attempt, { name, status: "inconclusive", why });
}

/** For an expected message that has come with these findings. */
export function meetUnlessError(attempt: Expecting, name: ExpectationName, findings: Finding[]): void {
  const fault = findings.find(isError);
  if (fault && isOpen(attempt, name)) violate(attempt, name, fault);
  else meet(attempt, name);
}

/** For the step that a case is about. Where something else happened in its place, the peer was never tested. */
export function meetIfPlayed(attempt: Expecting, name: ExpectationName, wasPlayed: boolean): void {
  if (wasPlayed) meet(attempt, name);
  else if (isOpen(attempt, name)) leaveInconclusive(attempt, name, "case-not-played");
}
