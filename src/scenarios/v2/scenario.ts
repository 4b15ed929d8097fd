import type { ErrorCode } from "../../protocol/v2/erro.js";
import type { Version } from "../../protocol/v2/versions.js";
import type { SchemeRules } from "../../schemes/rule-settings.js";
import type { SchemeName } from "../../schemes/schemes.js";
import type { AllowedOutcome } from "../../verdict/allowed-outcomes.js";
import { NO_CLAIM } from "../../verdict/allowed-outcomes.js";
import type { Case } from "../../verdict/case.js";
import type { CardRange } from "../card-range.js";
import type { GatewayPart } from "../gateway-part.js";
import type { BrowserParts } from "./browser-parts.js";
import { needsBrowser } from "./browser-parts.js";
import { channelsOfExtraParts } from "./extra-parts.js";
import {
  ARES_FAULTS,
  type AresFault,
  CHALLENGE_FAULTS,
  type ChallengeFault,
  type ChannelName,
  type InjectedFault,
  type Screen,
} from "./faults.js";

export const RESULT_STATUSES = ["Y", "A", "N", "U", "R"] as const;
export const ARES_STATUSES = [...RESULT_STATUSES, "I", "C", "D"] as const;
export type ResultStatus = (typeof RESULT_STATUSES)[number];
export type AresStatus = (typeof ARES_STATUSES)[number];

/** What the simulator does with a card. Left empty, it is a frictionless Y. Null undoes an inherited part. */
export interface Behaviour {
  /** What the PRes says of the card. */
  pres?: {
    method?: "notifies" | "silent" | null;
    /** The ACS has the versions from 2.1.0 up to this one. */
    highestVersion?: Version;
    listed?: boolean;
  };
  /** What the merchant must send, beyond what the other parts imply. */
  needs?: {
    channel?: ChannelName | null;
    /** 80 is a scheme's own, for data only. */
    category?: "01" | "02" | "80" | null;
    challengeInd?: string | null;
    /** A recurring payment in 3RI, whose Y has the scheme's ECI for that. */
    recurring?: boolean;
    /** In the authorization. */
    dsTransID?: boolean;
  };
  ares?: {
    status?: AresStatus;
    reason?: string | null;
    error?: ErrorCode | null;
    fault?: AresFault | null;
    delaySeconds?: number;
    signature?: "PS256" | "ES256";
    cardholderInfo?: string | null;
    longAcsUrl?: boolean;
  };
  /** What follows an ARes with C or D. */
  challenge?: {
    status?: ResultStatus;
    reason?: string | null;
    screens?: Screen[];
    cardholder?: "answers" | "cancels" | "leaves";
    fault?: ChallengeFault | null;
    /** The ACS offers to put the merchant on the trust list. */
    trustList?: boolean;
    /** The screen `html` has a link in place of a form. */
    htmlLink?: boolean;
    /** The screen `out-of-band` opens the bank's app. */
    appSwitch?: boolean;
    /** How long the ACS waits for the first CReq. */
    creqSeconds?: number;
    /** How long the DS waits for the answer to the RReq. */
    rresSeconds?: number;
    /** How long the ACS waits for the cardholder. After D, how long the cardholder takes. */
    seconds?: number;
  };
  /** In place of the run's setting. */
  schemeRules?: SchemeRules;
  gateway?: GatewayPart;
  browser?: BrowserParts;
  /** Where it differs from what the parts imply. */
  must?: AllowedOutcome[];
}

/** One case for a 3DS Server and its SDK. */
export interface EmvScenario extends Case, Behaviour {
  protocol: "v2";
  card?: string;
  range?: CardRange;
  /** By default the card's prefix decides. */
  scheme?: SchemeName;
  /** Set on the cases that are a PReq. */
  ranges?: "all" | "changes" | "large" | "empty";
  /** Set where the purchase goes on in 1.0.2. */
  fallsBack?: boolean;
}

export const isEmvScenario = (each: Case): each is EmvScenario => "protocol" in each && each.protocol === "v2";

export const OUTCOMES_BY_STATUS: Record<ResultStatus | "I", AllowedOutcome[]> = {
  Y: ["authenticated"],
  A: ["attempted"],
  I: ["informational"],
  N: ["decline"],
  R: ["decline"],
  U: NO_CLAIM,
};

const TRANSIENT_FAILURE = "403";

export function aresFaultOf({ ares }: Behaviour): InjectedFault | undefined {
  if (!ares?.error) return ares?.fault ? ARES_FAULTS[ares.fault] : undefined;
  const isTransient = ares.error === TRANSIENT_FAILURE;
  return { does: `Erro ${ares.error}`, must: NO_CLAIM, replacesAres: true, isTransient };
}

/** Whether a correct 3DS Server gets an ARes with C or D that it can act on. */
export function goesOn(behaviour: Behaviour): boolean {
  return ["C", "D"].includes(behaviour.ares?.status ?? "Y") && !aresFaultOf(behaviour)?.must;
}

export function challengeFaultOf(behaviour: Behaviour): InjectedFault | undefined {
  const fault = behaviour.challenge?.fault;
  return fault && goesOn(behaviour) ? CHALLENGE_FAULTS[fault] : undefined;
}

export const screensOf = ({ challenge }: Behaviour): Screen[] => challenge?.screens ?? ["code"];

/** The status that the RReq has when the cardholder does as the case says. */
export function plannedResult({ ares, challenge }: Behaviour): ResultStatus {
  if ((challenge?.cardholder ?? "answers") === "answers") return challenge?.status ?? "Y";
  return ares?.status === "D" && challenge?.cardholder === "leaves" ? "U" : "N";
}

/** The one channel in which the case can be played, if there is just one. */
export function channelOf(behaviour: Behaviour): ChannelName | undefined {
  const byParts =
    aresFaultOf(behaviour)?.channel ?? challengeFaultOf(behaviour)?.channel ?? channelsOfExtraParts(behaviour)[0];
  return (
    behaviour.needs?.channel ?? byParts ?? (behaviour.pres?.method || needsBrowser(behaviour) ? "browser" : undefined)
  );
}

/** Set where the ARes has another ECI than its status usually has. */
export function specialOutcomeOf({ needs, ares }: Behaviour): "recurring" | "data-only" | undefined {
  if (needs?.category === "80") return "data-only";
  return needs?.recurring && (ares?.status ?? "Y") === "Y" ? "recurring" : undefined;
}

/** What the merchant may do after a purchase that went as planned. */
export function allowedOutcomesOf(behaviour: Behaviour): AllowedOutcome[] {
  const status = behaviour.ares?.status ?? "Y";
  const special = specialOutcomeOf(behaviour);
  const byStatus = special
    ? [special]
    : OUTCOMES_BY_STATUS[status === "C" || status === "D" ? plannedResult(behaviour) : status];
  return behaviour.must ?? aresFaultOf(behaviour)?.must ?? challengeFaultOf(behaviour)?.must ?? byStatus;
}
