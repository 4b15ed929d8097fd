import type { CAVV_RESULTS, CavvResultCode } from "./cavv.js";

export type Proof = keyof typeof CAVV_RESULTS;

/** What an EMV authenticationValue stands for. */
export type ValueKind =
  "frictionless" | "challenged" | "trust-list" | "decoupled" | "recurring" | "attempt" | "exemption" | "data-only";

/** Data that a scheme wants in an AReq, though EMV leaves it optional. */
export interface RequiredData {
  /** The finding's rule, after `scheme.`. */
  rule: string;
  /** Any one of these fields will do. */
  anyOf: [string, ...string[]];
  paymentsOnly?: boolean;
  browserOnly?: boolean;
}

/** All that differs from one card scheme to the next. */
export interface Scheme {
  title: string;
  /** How its card numbers begin. */
  cards: RegExp;
  /** `informational` goes with status I, and `recurring` with Y in a recurring 3RI payment. */
  eci: { authenticated: string; attempt: string; neither: string; informational: string; recurring: string };
  /** These three are of 1.0.2. */
  cavvAlgorithm: string;
  createCryptogram(card: string, proof: Proof, merchantName: string): string;
  validateCryptogram(bytes: Buffer, card: string): CavvResultCode;
  /** An EMV authenticationValue. */
  createValue(card: string, kind: ValueKind): string;
  /** Absent where the algorithm is not published, so that a value can only be compared with the stored one. */
  validateValue?(bytes: Buffer, card: string): CavvResultCode;
  /** What its own transStatusReason codes mean. */
  reasons: Record<string, string>;
  /** The values of threeDSRequestorChallengeInd after which an ARes may have I. */
  informationalIndicators: string[];
  /** Its messageCategory for sharing data with no authentication, and what the ARes with U then has. */
  dataOnly?: { category: string; reason: string; eci: string };
  /** An SDK derives the EC key of sdkEncData with one of these. */
  directoryServerIds: string[];
  requiredData: RequiredData[];
  /** An issuer's response code for "authenticate, and try again". */
  softDeclineCode: string;
  /** Whether it wants a challenge when a card is put on file. */
  challengesNewCards?: boolean;
  /** Whether it wants dsTransID and the message version in an authorization. */
  wantsTransactionInAuthorization?: boolean;
}
