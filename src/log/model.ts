import type { Finding } from "../common/finding.js";
import type { OwnText } from "../masking/masker.js";
import type { HttpMessage, ProtocolId } from "../protocol/protocol.js";
import type { Verdict } from "../verdict/attempt.js";

export const DEFAULT_RUN = "default";

export interface Run {
  id: number;
  name: string;
  createdAt: number;
  updatedAt: number;
  prunedAttempts: number;
}

export type Party = "MPI" | "3DS Server" | "SDK" | "DS" | "Browser" | "ACS" | "AHS" | "Acquirer";

export interface Exchange {
  /** Absent until it is first saved. Saving it again replaces it. */
  seq?: number;
  /** Its place in its attempt, from 1. Expectations name their evidence by it. */
  number?: number;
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
  /**
   * The built-in ACS's Signature, which is most of its PARes and PATransReq. Masking skips it, in this exchange and in
   * those that follow in the same record.
   */
  ownSignature?: OwnText;
  findings: Finding[];
}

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
