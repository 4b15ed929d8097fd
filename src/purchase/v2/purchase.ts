import type { Attempt } from "../../log/model.js";
import type { Cipher } from "../../protocol/v2/jose/challenge.js";
import { type Fields, textOf } from "../../protocol/v2/message.js";
import { isVersion, LATEST, type Version } from "../../protocol/v2/versions.js";
import type { Screen } from "../../scenarios/v2/faults.js";
import type { AresStatus, EmvScenario, ResultStatus } from "../../scenarios/v2/scenario.js";
import { BUILT_IN, UNLISTED } from "../../scenarios/v2/table.js";

/** What every EMV attempt remembers. With none of the first three set, a peer's Erro is about a sound message. */
export interface Standing {
  /** A fault was played that calls for an Erro with one of these codes. An empty list takes any. */
  expectedErro?: string[];
  allowsErro?: boolean;
  /** The simulator's own answer was an Erro. */
  wasRefused?: boolean;
  /** The merchant did not meet what the case is about, so the attempt can fail but cannot pass. */
  isOffPlan?: boolean;
  /** The peer sent Erro 402, so it may have given up before the reply came. */
  hasTimedOut?: boolean;
  /** When the current wait began. */
  waitingSince?: number;
}

export interface MethodRun {
  at: number;
  notifies: boolean;
  /** The caller took the JSON short cut, so it knew at once whether a notification would come. */
  asJson: boolean;
}

/** The cardholder's way through the challenge. */
export interface Dialog {
  /** The current one first. */
  screens: Screen[];
  /** How many answers were given. */
  answers: number;
  /** How many of them were wrong on the current screen. */
  failures: number;
}

/** The secure channel with an SDK. */
export interface AppSession {
  acsPrivateJwk: Fields;
  sdkPublicJwk: Fields;
  sdkReferenceNumber: string;
  acsRenderingType: Fields;
  /** How many CReqs were accepted. Each gets one CRes, so it is the next counter in both directions. */
  counter: number;
  enc?: Cipher;
  /** Of the last CReq that was accepted. */
  digest?: string;
  /** The last CRes that showed a screen. */
  screen?: Fields;
}

/** How a challenge or a decoupled authentication ended. */
export interface Result {
  status: ResultStatus;
  reason?: string;
  challengeCancel?: string;
  /** The Erro that ended it. */
  erro?: Fields;
  /** Whether this is the scenario's own ending, so that its faults apply. */
  isPlanned: boolean;
  /** The 3DS Server may well have closed the transaction, so any answer to the RReq will do. */
  takesAnyAnswer?: boolean;
}

export interface Delivery {
  /** How many RReqs were answered or given up on. */
  done: number;
  /** Set while one is on its way. Found set at the start of a delivery, it says that the simulator was stopped. */
  isSending?: boolean;
  /** A sound RReq got no valid RRes. */
  hasFailed?: boolean;
  /** The simulator sent it late or twice, so the 3DS Server may rightly refuse it. */
  isExcused?: boolean;
}

/** What the DS, the ACS and the outcome check remember of one EMV purchase. It is stored: only add to it. */
export interface EmvPurchase extends Standing {
  kind: "emv-purchase";
  /** A copy, unless it is built in: the user may change theirs while the purchase runs. */
  scenario?: EmvScenario;
  method?: MethodRun;
  /** The version, the channel, the category, the ids and the indicators, under their names in the messages. */
  transaction: Fields;
  /** When the AReq came. */
  areqAt?: number;
  /** The address that it came from, which may be called back. */
  caller?: string;
  threeDSServerURL?: string;
  notificationURL?: string;
  /** As the cardholder is shown it. */
  amount?: string;
  /** Made while the DS still has the whole number of a card that is stored masked. */
  values?: { Y: string; A: string };
  /** Absent where the 3DS Server got no ARes. */
  ares?: { status: AresStatus; isPlanned: boolean };
  /** The 3DS Server did not wait for the answer to its AReq. */
  gaveUp?: boolean;
  /** The authenticationValue that was sent. */
  value?: string;
  screens?: Screen[];
  /** Set by the first CReq. */
  dialog?: Dialog;
  app?: AppSession;
  result?: Result;
  delivery?: Delivery;
  isAuthorized?: boolean;
}

export type Purchase = Attempt<EmvPurchase>;

const BY_ID = new Map(BUILT_IN.map((scenario) => [scenario.id, scenario]));

export function isEmvPurchase(attempt: Attempt | undefined): attempt is Purchase {
  return (attempt?.state as Partial<EmvPurchase> | null | undefined)?.kind === "emv-purchase";
}

export function newPurchase(scenario: EmvScenario): EmvPurchase {
  const copy = BY_ID.get(scenario.id) === scenario ? undefined : scenario;
  return { kind: "emv-purchase", scenario: copy, transaction: {} };
}

export const scenarioOf = ({ caseId, state }: Purchase): EmvScenario => state.scenario ?? BY_ID.get(caseId) ?? UNLISTED;

export function versionOf({ state }: Purchase): Version {
  const version = textOf(state.transaction, "messageVersion");
  return isVersion(version) ? version : LATEST;
}
