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
  const { lowestVersion = "2.1.0" } = play;
  const highest = isAtLeast(ownVersion, lowestVersion) ? ownVersion : lowestVersion;
  // A PRes of an earlier version does not name 2.3.1.
  const shared = range?.versions.findLast((one) => isAtLeast(highest, one) && isAtLeast(one, lowestVersion));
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

/** The issuer's text for the cardholder, which 2.3.1 put into an object. */
export const cardholderInfoOf = (message: Fields): string | undefined =>
  textOf(message, "cardholderInfo") ?? textOf(message, "cardholderInfo.text");

function proofIn({ scheme }: Order, message: Fields, { checks }: EnabledChecks): Pick<Decision, "eci" | "cavv"> {
  const status = textOf(message, "transStatus") ?? "";
  const usual = { Y: scheme.eci.authenticated, A: scheme.eci.attempt }[status] ?? scheme.eci.neither;
  const hasValue = status !== "I" || checks.includes("value of an exemption");
  return {
    eci: checks.includes("ECI as given") ? textOf(message, "eci") : usual,
    cavv: hasValue ? textOf(message, "authenticationValue") : undefined,
  };
}

/** The merchant's decision after a valid ARes or RReq. */
export function decideBy(order: Order, message: Fields, enabled: EnabledChecks): Decision {
  const [type, status = "", reason] = ["messageType", "transStatus", "transStatusReason"].map((name) =>
    textOf(message, name),
  );
  const said = `${type} ${status}${reason ? `, reason ${reason}` : ""}`;
  const proof = proofIn(order, message, enabled);
  if (status === "Y" || status === "A")
    return { decision: "authorize", ...proof, reason: `${said} passed every check.` };
  if (status === "I" || (status === "U" && proof.cavv))
    return { decision: "authorize", ...proof, reason: `The issuer only took note (${said}).` };
  if (status === "U") return unauthenticated(order, `The issuer could not authenticate (${said}).`);
  const cause = meaningOf("challengeCancel", textOf(message, "challengeCancel") ?? "");
  const info = cardholderInfoOf(message);
  return decline(
    `${cause ?? "The cardholder was not authenticated"} (${said}).${info ? ` The bank says: ${info}` : ""}`,
  );
}
