import { randomUUID } from "node:crypto";
import { type Fields, textOf } from "../../protocol/v2/message.js";
import { isAtLeast, type Version } from "../../protocol/v2/versions.js";
import type { CaseInfo } from "../../scenarios/catalogue.js";
import type { EmvPlay } from "../../scenarios/v2/describe.js";
import { SCHEMES, type Scheme, schemeOf } from "../../schemes/schemes.js";
import type { Decision, OrderOutcome } from "../outcome.js";
import type { CardRange } from "./card-ranges.js";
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
  isInRange: boolean;
  /** Where the merchant has 1.0.2 to go on with, for a card that EMV turns away. */
  canFallBack: boolean;
  isTurnedAway?: boolean;
  methodUrl?: string;
  notified: OneTimeEvent;
  /** The AReq, and then the ids of the ARes. */
  transaction: Fields;
  /** It fires when the ARes has been dealt with. */
  answered: OneTimeEvent;
  /** Even one that was refused. Then the order has an outcome too. */
  ares?: Fields;
  hasSentCreq?: boolean;
  /** The first sound RReq. */
  result?: Fields;
  /** It fires at any RReq, sound or not. */
  calledBack: OneTimeEvent;
  outcome?: Promise<OrderOutcome>;
}

/** `ownVersion` is the highest that the 3DS Server speaks. */
export function newOrder(
  each: CaseInfo,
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

/** What follows from a sound ARes or RReq. */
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
  return decline(`The cardholder was not authenticated (${said}).`);
}
