import type { Finding } from "../finding.js";
import type { Awaited } from "./awaited.js";

export const VERDICTS = ["passed", "failed", "incomplete", "not-run", "skipped"] as const;
export type Verdict = (typeof VERDICTS)[number];

export const DEFAULT_RUN = "default";
/** The case of every message that fits no other. */
export const UNMATCHED = "UNMATCHED";

export interface Case {
  id: string;
  title: string;
  group: string;
  /** Whose product the case tests. */
  side: "mpi" | "acs" | "none";
  required: boolean;
  /** When a case that is not plainly required or optional is needed. */
  condition?: string;
  /** Whether the merchant has an outcome to report. */
  hasOutcome: boolean;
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
  xid: string | null;
  messageId: string | null;
  /** That of a later message, where it is another. */
  laterMessageId: string | null;
  awaits: Awaited | null;
  /** When the wait turns into a failure. */
  deadline: number | null;
  skipReason: string | null;
  outcomeChecked: boolean;
  findings: Finding[];
  exchangeCount: number;
  /** What a role remembers between the exchanges. */
  state: State;
}

export type Party = "MPI" | "DS" | "Browser" | "ACS" | "AHS" | "Acquirer";

/** A request or a response. */
export interface Part {
  /** What it carries, such as `VEReq`. */
  name: string;
  /** Names and values in turn, as sent. */
  headers: string[];
  body: Buffer | string;
  /** The message as text, where the body is not simply that. */
  decoded?: string;
  isMasked?: boolean;
  /** The simulator wrote it from the request that is saved with it, so it holds a secret only if that does. */
  isEcho?: boolean;
}

export interface Exchange {
  /** Absent until it is first saved. Saving it again replaces it. */
  seq?: number;
  from: Party;
  to: Party;
  at: number;
  durationMs?: number;
  method: string;
  url: string;
  request: Part;
  status?: number;
  response?: Part;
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
