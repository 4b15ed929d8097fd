import { randomUUID } from "node:crypto";
import type { CardRange } from "../../clients/v2/card-ranges.js";
import { meaningOf } from "../../protocol/v2/codes.js";
import { type Fields, textOf } from "../../protocol/v2/message.js";
import { isAtLeast, type Version } from "../../protocol/v2/versions.js";
import type { CaseInfo } from "../../scenarios/catalogue.js";
import type { EmvPlay } from "../../scenarios/v2/describe.js";
import { SCHEMES, type Scheme, schemeOf } from "../../schemes/schemes.js";
import type { Decision, OrderOutcome } from "../outcome.js";
import type { EnabledChecks } from "./enabled-checks.js";
import { OneTimeEvent } from "./one-time-event.js";

const IN_BROWSER: EmvPlay = { deviceChannel: "02", messageCategory: "01" };

export interface Order {
  /** The threeDSServerTransID. */
  id: string;
  card: string;
  scheme: Scheme;
  play: EmvPlay;
  version: Version;
  /** The notificationURL, to which the browser brings the CRes. */
  returnUrl: string;
  /** Set where the order is paid at the gateway, and not just reported. */
  gateway?: CaseInfo["gateway"];
  /** Further fields for the AReq. */
  areq?: Fields;
  isInRange: boolean;
  /** Whether the merchant goes on with 1.0.2 if EMV cannot authenticate the card. */
  canFallBack: boolean;
  isTurnedAway?: boolean;
  methodUrl?: string;
  notified: OneTimeEvent;
  /** The AReq, with the ids of the ARes. */
  transaction: Fields;
  /** Fires when the ARes has been handled. */
  answered: OneTimeEvent;
  /** Also set for an ARes that was refused, in which case the order has an outcome. */
  ares?: Fields;
  hasSentCreq?: boolean;
  /** The first valid RReq. */
  result?: Fields;
  /** Fires at any RReq, valid or not. */
  calledBack: OneTimeEvent;
  outcome?: Promise<OrderOutcome>;
}

/** `ownVersion` is the highest that the 3DS Server speaks. */
export function newOrder(
  each: Partial<CaseInfo>,
  returnUrl: string,
  range: CardRange | undefined,
  ownVersion: Version,
  { checks }: EnabledChecks,
): Order {
  const { card = "", scheme = schemeOf(card), emv: play = IN_BROWSER, afterEmv } = each;
  // Decoupled authentication came with 2.2.0.
  const highest = play.threeDSRequestorDecReqInd && ownVersion === "2.1.0" ? "2.2.0" : ownVersion;
  const shared = range?.versions.findLast((version) => isAtLeast(highest, version));
  return {
    id: randomUUID(),
    card,
    scheme: SCHEMES[scheme],
    play,
    version: (checks.includes("versions of the card's range") && shared) || highest,
    returnUrl,
    gateway: each.gateway,
    isInRange: range !== undefined,
    canFallBack: afterEmv !== undefined,
    methodUrl: play.deviceChannel === "02" && checks.includes("3DS Method") ? range?.methodUrl : undefined,
    transaction: {},
    notified: new OneTimeEvent(),
    answered: new OneTimeEvent(),
    calledBack: new OneTimeEvent(),
  };
}

export const decline = (reason: string): Decision => ({ decision: "decline", reason });

export const unauthenticated = ({ scheme }: Order, reason: string): Decision => ({
  decision: "authorize",
  eci: scheme.eci.neither,
  reason,
});

/** The merchant's decision after a valid ARes or RReq. */
export function decideBy(order: Order, message: Fields): Decision {
  const [type, status = "", reason] = ["messageType", "transStatus", "transStatusReason"].map((name) =>
    textOf(message, name),
  );
  const said = `${type} ${status}${reason ? `, reason ${reason}` : ""}`;
  const proof = { eci: textOf(message, "eci"), cavv: textOf(message, "authenticationValue") };
  if (status === "Y" || status === "A")
    return { decision: "authorize", ...proof, reason: `${said} passed every check.` };
  if (status === "I") return { decision: "authorize", ...proof, reason: `The issuer only took note (${said}).` };
  if (status === "U") return unauthenticated(order, `The issuer could not authenticate (${said}).`);
  const cause = meaningOf("challengeCancel", textOf(message, "challengeCancel") ?? "");
  return decline(`${cause ?? "The cardholder was not authenticated"} (${said}).`);
}
