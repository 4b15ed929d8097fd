import type { KeyObject } from "node:crypto";
import type { FaultName } from "./faults.js";
import type { HabitName } from "./habits.js";

// biome-ignore lint/suspicious/noExplicitAny: a message is whatever JSON the peer sent
export type Message = Record<string, any>;
export type KeyPair = { cert: string; key: string };
export type Timers = { firstCreqSeconds: number; stepSeconds: number; rresSeconds: number };

/** Certificates and keys are PEM. */
export interface Options {
  tls: KeyPair;
  client: KeyPair;
  /** Signs acsSignedContent. The chain begins with the signer. */
  signer: { key: string; chain: string | string[] };
  /** Trusted for the DS's client certificate and for its server certificate. */
  dsCa: string;
  timers?: Partial<Timers>;
  /** The number of the wrong answer that ends a challenge. */
  tries?: number;
  /** With the habit `asks-how-to-send`, the only choice that leads on. */
  choice?: string;
  habits?: HabitName[];
  fault?: FaultName;
  /** Where every RReq goes with the habit `fixed-results-url`. */
  resultsUrl?: string;
  /** The name in the ACS's URLs. It always listens on 127.0.0.1. */
  host?: string;
}

/** What is wrong with a message, as an Erro reports it. */
export type Problem = { code: string; detail: string };
export type Ending = { status: string; reason?: string; cancel?: string; erro?: Message };
/** `problem` is set when the DS did not answer the RReq with a good RRes. */
export type Result = Ending & { problem?: Problem };

export interface Transaction {
  id: string;
  areq: Message;
  kind: "frictionless" | "code" | "outOfBand" | "decoupled";
  /** The first CReq has come. */
  started?: boolean;
  answers: number;
  offersTrust?: boolean;
  trusted?: boolean;
  decision?: string;
  timer?: NodeJS.Timeout;
  ending?: Ending;
  result?: Promise<Result>;
  /** The cardholder's side has had its last message. */
  delivered?: boolean;
  browser?: { creq: string; sessionData: string | null; windowSize: string };
  app?: AppChannel;
}

export interface AppChannel {
  key: Buffer;
  rendering: Message;
  received: number;
  sent: number;
  screen?: Message;
}

export interface Signer {
  key: KeyObject;
  x5c: string[];
  /** The root that the profile must name, where it is not the DS's. */
  rootFile?: string;
}

export interface Acs {
  options: Options;
  timers: Timers;
  has(name: FaultName | HabitName): boolean;
  urls: { challenge: string; pages: string };
  signer: Signer;
  client?: KeyPair;
  transactions: Map<string, Transaction>;
  trustList: Set<string>;
  /** The latest one-time code of each card. */
  codes: Map<string, string>;
  /** State that faults wrongly share between transactions. */
  shared: Message;
  closing: AbortSignal;
}
