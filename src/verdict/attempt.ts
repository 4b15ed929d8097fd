import { randomUUID } from "node:crypto";
import { type Finding, isError } from "../common/finding.js";
import { LIMITS } from "../common/limits.js";
import { UNMATCHED } from "./case.js";
import type { ExpectationName } from "./expectation-names.js";
import type { Expectation } from "./expectations.js";
import type { LedgerEntry } from "./ledger.js";
import type { NotProved } from "./not-proved.js";

export const VERDICTS = ["passed", "failed", "incomplete", "not-run", "skipped"] as const;
export type Verdict = (typeof VERDICTS)[number];

export const ATTEMPT_ID_LENGTH = 24;
const MOST_VALUES_PER_KEY = 8;

/**
 * What is known of the merchant's decision. It is `inferred` where a tester saw no authorization and took that for a
 * decline, and `shared` where the merchant asked again and another attempt holds the order's outcome.
 */
export type OutcomeStatus = "not-due" | "due" | "authorized" | "declined" | "inferred" | "shared";

/** Messages that the simulator owes the peer. They are in the log, so they still leave after a restart. */
export interface Outbox {
  /** How many of them were answered or given up on. */
  done: number;
}

/** One try of a case. */
export interface Attempt<State = unknown> {
  id: string;
  /** Its place in the log. Absent until it is first recorded. */
  seq?: number;
  run: string;
  caseId: string;
  startedAt: number;
  updatedAt: number;
  /** Masked unless it is a test card. `Log.label` sets this field and the next two. */
  readonly card: string | null;
  readonly merchantId: string | null;
  readonly merchantName: string | null;
  /** The ids by which it is found: under each key's name, the values in the order in which they came. */
  keys: Record<string, string[]>;
  /** What must be seen before it passes. */
  expectations: Expectation[];
  notProved: NotProved[];
  outcome: OutcomeStatus;
  /** The gateway's ledger for this purchase, in order. */
  payments: LedgerEntry[];
  outbox: Outbox | null;
  skipReason: string | null;
  /** What is tested, where the simulator calls it: an ACS's URL. */
  subject: string | null;
  findings: Finding[];
  exchangeCount: number;
  /** What a role remembers between the exchanges. */
  state: State;
  /** Set for a message whose own run is gone or was refused. Its errors count as warnings, so that it fails no run. */
  hasNoRun?: boolean;
}

/** An attempt that is not yet recorded. Its id starts with the time, which keeps the index compact. */
export function newAttempt<State>(
  run: string,
  caseId: string,
  state: State,
  expects: ExpectationName[],
): Attempt<State> {
  const now = Date.now();
  const random = randomUUID();
  return {
    id: `${now.toString(36)}x${random.slice(0, 8)}${random.slice(-12)}`.slice(0, ATTEMPT_ID_LENGTH),
    seq: undefined,
    run,
    caseId,
    startedAt: now,
    updatedAt: now,
    card: null,
    merchantId: null,
    merchantName: null,
    keys: {},
    expectations: expects.map((name) => ({ name, status: "open" })),
    notProved: [],
    outcome: "not-due",
    payments: [],
    outbox: null,
    skipReason: null,
    subject: null,
    findings: [],
    exchangeCount: 0,
    state,
  };
}

export const isAttemptId = (text: string | undefined): boolean => /^[\da-z]{8}x[\da-f]{15}$/.test(text ?? "");

/** For a message that fits no case. Only its findings can fail it, and its pass counts for nothing in the gate. */
export function strayAttempt<State>(run: string, state: State, hasNoRun?: boolean): Attempt<State> {
  return { ...newAttempt(run, UNMATCHED, state, []), expectations: [{ name: "message", status: "met" }], hasNoRun };
}

export function verdictOf({
  findings,
  expectations,
  skipReason,
}: Pick<Attempt, "findings" | "expectations" | "skipReason">): Verdict {
  if (findings.some(isError) || expectations.some(({ status }) => status === "violated")) return "failed";
  if (skipReason !== null) return "skipped";
  return expectations.length > 0 && expectations.every(({ status }) => status === "met") ? "passed" : "incomplete";
}

export const isOutcomeChecked = ({ outcome }: Pick<Attempt, "outcome">): boolean =>
  outcome !== "due" && outcome !== "not-due";

/** Whether the outcome is this attempt's own, so that a further one would be a repeat. */
export const hasOwnOutcome = (attempt: Attempt): boolean => isOutcomeChecked(attempt) && attempt.outcome !== "shared";

export function addFindings(attempt: Attempt, findings: Finding[]): void {
  for (const found of findings) {
    const finding: Finding = attempt.hasNoRun ? { ...found, severity: "warning" } : found;
    const { rule, field, actual, message } = finding;
    const isKnown = attempt.findings.some(
      (known) => known.rule === rule && known.field === field && known.actual === actual && known.message === message,
    );
    // The limit never hides the first error.
    const fits =
      attempt.findings.length < LIMITS.findingsPerAttempt || (isError(finding) && !attempt.findings.some(isError));
    if (!isKnown && fits) attempt.findings.push(finding);
  }
}

/**
 * For an id that the simulator made; a peer's goes through `Log.label`, which masks it. The first value and the latest
 * ones are kept, so that a peer cannot make an attempt grow for ever.
 */
export function addKey({ keys }: Attempt, name: string, value: string | null | undefined): void {
  const values = keys[name] ?? [];
  if (!value || values.includes(value)) return;
  keys[name] = [...values.toSpliced(1, values.length - (MOST_VALUES_PER_KEY - 1)), value];
}

export const latestKey = ({ keys }: Attempt, name: string): string | undefined => keys[name]?.at(-1);
