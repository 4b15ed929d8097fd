import type { Finding } from "../common/finding.js";
import type { HttpMessage, ProtocolId } from "../protocol/protocol.js";

export const VERDICTS = ["passed", "failed", "incomplete", "not-run", "skipped"] as const;
export type Verdict = (typeof VERDICTS)[number];

const MOST_VALUES = 8;

export const DEFAULT_RUN = "default";
/** The case of every message that fits no other. */
export const UNMATCHED = "UNMATCHED";
/** The case of every card that is in no table. */
export const UNLISTED = "UNLISTED";

/** A plan's cases are fixed once released, so that a new case never fails an old pipeline. */
export const PLANS = ["mpi", "mpi-extra", "acs", "acs-extra", "emv", "emv-3ri", "emv-app", "emv-fallback"] as const;
export type Plan = (typeof PLANS)[number];

export interface Case {
  id: string;
  title: string;
  group: string;
  /** Null for what is no test, such as a stray message. */
  plan: Plan | null;
  /** Whose product the case tests. `mpi` is the merchant's, in either protocol. */
  side: "mpi" | "acs" | "none";
  required: boolean;
  /** When a case that is not plainly required or optional is needed. */
  condition?: string;
  /** Whether the merchant has an outcome to report. */
  hasOutcome: boolean;
  /** Set where the DS fails in a way that invites another request, so that several attempts may share one outcome. */
  invitesRetry?: boolean;
  /** Set where nobody can play it today, so that no set of cases requires it. */
  isUnplayable?: boolean;
  /** In place of `required`, where what a run was told decides. `latest` gave each tried case its verdict. */
  isRequiredIn?(latest: Attempt[]): boolean;
}

export interface Run {
  id: number;
  name: string;
  createdAt: number;
  updatedAt: number;
  prunedAttempts: number;
}

export interface Attempt<State = unknown> {
  id: string;
  /** Its place in the log. Absent until it is first saved. */
  seq?: number;
  run: string;
  caseId: string;
  startedAt: number;
  updatedAt: number;
  /** Masked unless it is a test card. */
  card: string | null;
  merchantId: string | null;
  merchantName: string | null;
  /** The ids by which it is found: under each key's name, the values in the order in which they came. */
  keys: Record<string, string[]>;
  /** The name of one of a protocol's waits. */
  awaits: string | null;
  /** When the wait ends: in the action that a role gave for it, or else in a failure. */
  deadline: number | null;
  skipReason: string | null;
  outcomeChecked: boolean;
  /** The merchant reported no outcome, and a tester concluded that it declined. */
  outcomeInferred: boolean;
  /** What is tested, where the simulator calls it: an ACS's URL. It is masked like the rest. */
  subject: string | null;
  findings: Finding[];
  exchangeCount: number;
  /** What a role remembers between the exchanges. */
  state: State;
}

export type Party = "MPI" | "3DS Server" | "SDK" | "DS" | "Browser" | "ACS" | "AHS" | "Acquirer";

export interface Exchange {
  /** Absent until it is first saved. Saving it again replaces it. */
  seq?: number;
  protocol: ProtocolId;
  from: Party;
  to: Party;
  at: number;
  durationMs?: number;
  method: string;
  url: string;
  request: HttpMessage;
  status?: number;
  response?: HttpMessage;
  /** Where the browser is sent with the response. */
  forwardedTo?: Party;
  /** The fault that the simulator put into this exchange on purpose. */
  deliberate?: string;
  note?: string;
  findings: Finding[];
}

export function verdictOf({
  findings,
  awaits,
  skipReason,
}: Pick<Attempt, "findings" | "awaits" | "skipReason">): Verdict {
  if (findings.some(({ severity }) => severity === "error")) return "failed";
  if (skipReason !== null) return "skipped";
  return awaits ? "incomplete" : "passed";
}

/** Keeps the first value and the latest ones, so that a peer cannot make an attempt grow for ever. */
export function addKey({ keys }: Attempt, name: string, value: string | null | undefined): void {
  const values = keys[name] ?? [];
  if (!value || values.includes(value)) return;
  keys[name] = [...values.toSpliced(1, values.length - (MOST_VALUES - 1)), value];
}

export const latestKey = ({ keys }: Attempt, name: string): string | undefined => keys[name]?.at(-1);

/** A page as a tester's browser saw it. */
export interface Screenshot {
  caption: string;
  png: Buffer;
}

/** What a search asks for. */
export interface Filter {
  run?: string;
  case?: string;
  verdict?: Verdict;
  /** A whole number, or its last four digits. */
  card?: string;
  /** An id, or part of a name. */
  merchant?: string;
  /** Each must match: the attempt has one of the values, under that key or, with no name, under any. */
  keys?: { name?: string; values: string[] }[];
  from?: number;
  to?: number;
  /** The `next` of the page before. */
  before?: number;
}
