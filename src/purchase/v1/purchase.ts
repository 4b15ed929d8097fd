import type { Attempt } from "../../log/model.js";
import type { ProtocolError } from "../../protocol/v1/errors.js";
import type { HistoryState } from "../../protocol/v1/history.js";
import { LATER_CASES, MPI_CASES } from "../../scenarios/v1/built-in.js";
import type { InjectedFault } from "../../scenarios/v1/faults.js";
import { UNLISTED_CASE } from "../../scenarios/v1/mpi-cases.js";
import { acsFaultsOf, dsFaultOf, type Scenario, type Status } from "../../scenarios/v1/scenario.js";
import type { Proof } from "../../schemes/schemes.js";

export interface Decision {
  error?: undefined;
  status: Status;
  iReq?: { code: number; detail: string };
  time: number;
  cavv?: string;
  /** Whether this is the scenario's own answer, so that its signer and damage apply. */
  isPlanned: boolean;
}

/** What the ACS came to. It is enough to write the same answer again, byte for byte. */
export type Result = Decision | { error: ProtocolError; isPlanned?: boolean };

export type DialogStep = "interstitial" | "password" | "identity" | "new-password" | "wait";

/** The cardholder's way through the ACS's pages for one PAReq. */
export interface Dialog {
  digest: string;
  at: number;
  /** The current step first. */
  steps: DialogStep[];
  failures: number;
  /** What the PARes will say if the cardholder does nothing else wrong. */
  status: Status;
}

/** What the DS, the ACS, the AHS and the outcome check remember of one purchase. It is stored: only add to it. */
export interface Purchase {
  kind: "purchase";
  /** A copy, unless it is built in: the user may change theirs while the purchase runs. */
  scenario?: Scenario;
  /** These three are the VEReq's. */
  acqBIN?: string;
  merID?: string;
  version?: string;
  /** Where the DS holds its answer back: when the MPI's timer began, at the earliest. */
  timerStart?: number;
  /** Made while the DS still has the whole number of a card that is stored masked. */
  cavv?: string;
  /** Whether the VERes was one after which a PAReq may come. */
  expectsPareq: boolean;
  /** The DS refused the VEReq, or the MPI did not wait for a late VERes. */
  hadNoVeres?: boolean;
  /** The MPI sent an Error. */
  wasRefused?: boolean;
  pareq?: Dialog;
  result?: Result;
  history?: HistoryState;
  isAuthorized?: boolean;
}

const BUILT_IN = new Map([...MPI_CASES, ...LATER_CASES, UNLISTED_CASE].map((scenario) => [scenario.id, scenario]));

export function isPurchase(attempt: Attempt | undefined): attempt is Attempt<Purchase> {
  return (attempt?.state as Partial<Purchase> | null | undefined)?.kind === "purchase";
}

export function newPurchase(scenario: Scenario): Purchase {
  return {
    kind: "purchase",
    scenario: BUILT_IN.get(scenario.id) === scenario ? undefined : scenario,
    expectsPareq: false,
  };
}

export function scenarioOf({ caseId, state }: Attempt<Purchase>): Scenario {
  return state.scenario ?? BUILT_IN.get(caseId) ?? UNLISTED_CASE;
}

/** The scenario's parts that the merchant has really been sent so far. */
export function faultsSent(attempt: Attempt<Purchase>): InjectedFault[] {
  const { result, hadNoVeres } = attempt.state;
  const scenario = scenarioOf(attempt);
  const atDs = hadNoVeres || attempt.awaits === "fallback" ? undefined : dsFaultOf(scenario);
  return [...(atDs ? [atDs] : []), ...(result?.isPlanned ? acsFaultsOf(scenario) : [])];
}

export const faultSent = (attempt: Attempt<Purchase>): InjectedFault | undefined =>
  faultsSent(attempt).find(({ must }) => must);

export function proofOf({ acs }: Scenario, status: "Y" | "A"): Proof {
  if (status === "Y") return "authenticated";
  return acs?.standIn ? "standInAttempt" : "attempt";
}
