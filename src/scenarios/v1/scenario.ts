import type { ErrorCode } from "../../protocol/v1/errors.js";
import type { SchemeName } from "../../schemes/schemes.js";
import type { AllowedOutcome } from "../../verdict/allowed-outcomes.js";
import { NO_CLAIM } from "../../verdict/allowed-outcomes.js";
import type { Case } from "../../verdict/case.js";
import type { CardRange } from "../card-range.js";
import type { GatewayPart } from "../gateway-part.js";
import {
  type AfterPaying,
  DS_FAULTS,
  type DsFault,
  type InjectedFault,
  PARES_FAULTS,
  type ParesFault,
  SIGNERS,
  type SignerName,
} from "./faults.js";

export type Status = "Y" | "N" | "U" | "A";

export const LONGEST_DELAY_SECONDS = 600;

/** What the simulator does with a card. Left empty, it is a purchase that succeeds. Null undoes an inherited part. */
export interface Behaviour {
  ds?: {
    enrolled?: "Y" | "N" | "U";
    error?: ErrorCode | null;
    errorDetail?: string;
    fault?: DsFault | null;
    delaySeconds?: number;
    largeUrl?: boolean;
    ampersandUrl?: boolean;
    acsHost?: string | null;
  };
  acs?: {
    status?: Status;
    standIn?: boolean;
    error?: ErrorCode | null;
    signer?: SignerName;
    damage?: ParesFault | null;
  };
  page?: {
    dialog?: "password" | "activation" | null;
    autoSubmit?: boolean;
    interstitial?: boolean;
    returnDelaySeconds?: number;
    denyFraming?: boolean;
    postTwice?: boolean;
    afterPaying?: AfterPaying | null;
    crossSite?: boolean;
    postsToParent?: boolean;
    filledByScript?: boolean;
  };
  gateway?: GatewayPart;
  /** Where it differs from what the parts imply. */
  must?: AllowedOutcome[];
}

/** One MPI case. */
export interface Scenario extends Case, Behaviour {
  card?: string;
  range?: CardRange;
  /** By default the card's prefix decides. */
  scheme?: SchemeName;
  /** Set on the cases that are not a purchase. */
  flow?: "card-ranges" | "fallback";
  /** Set where the purchase falls back from EMV 3-D Secure: whether an AReq must come before the VEReq. */
  afterEmv?: "optional" | "required";
}

export const OUTCOMES_BY_STATUS: Record<Status, AllowedOutcome[]> = {
  Y: ["authenticated"],
  A: ["attempted"],
  N: ["decline"],
  U: ["unauthenticated"],
};

const TRANSIENT_FAILURE = 98;

export function dsFaultOf({ ds }: Behaviour): InjectedFault | undefined {
  if (ds?.error) return { does: `Error ${ds.error}`, must: NO_CLAIM, isTransient: ds.error === TRANSIENT_FAILURE };
  return ds?.fault ? DS_FAULTS[ds.fault] : undefined;
}

export function acsFaultsOf({ acs }: Behaviour): InjectedFault[] {
  if (acs?.error) return [{ does: `Error ${acs.error} in place of the PARes`, must: NO_CLAIM }];
  const parts: InjectedFault[] = [
    SIGNERS[acs?.signer ?? "standard"],
    ...(acs?.damage ? [PARES_FAULTS[acs.damage]] : []),
  ];
  return parts.filter(({ does }) => does);
}

/** Whether the shop gets the same PaRes a second time. */
export function postsTwice({ page }: Behaviour): boolean {
  return Boolean(page?.postTwice || page?.afterPaying);
}

/** Whether a correct MPI goes on to the ACS. */
export function reachesAcs(behaviour: Behaviour): boolean {
  return (behaviour.ds?.enrolled ?? "Y") === "Y" && !dsFaultOf(behaviour)?.must;
}

/** What the merchant may do. `status` is the one that was really sent, where that is known. */
export function allowedOutcomesOf(behaviour: Behaviour, status?: Status): AllowedOutcome[] {
  const planned = behaviour.acs?.status ?? "Y";
  if (behaviour.must && (status ?? planned) === planned) return behaviour.must;
  if (!reachesAcs(behaviour)) {
    return dsFaultOf(behaviour)?.must ?? [behaviour.ds?.enrolled === "N" ? "not-enrolled" : "unauthenticated"];
  }
  // With several faults, a merchant may stop at any one of them.
  const afterFaults = acsFaultsOf(behaviour).flatMap((part) => part.must ?? []);
  return afterFaults.length > 0 ? [...new Set(afterFaults)] : OUTCOMES_BY_STATUS[status ?? planned];
}
