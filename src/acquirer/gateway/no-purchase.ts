// An authorization that follows no authentication.

import { NOTHING, warning } from "../../common/finding.js";
import type { Response } from "../../http/call.js";
import { strayAttemptOf } from "../../http/call.js";
import { SCHEMES } from "../../schemes/schemes.js";
import { hasOwnOutcome } from "../../verdict/attempt.js";
import { UNMATCHED } from "../../verdict/case.js";
import type { Authorization } from "../../verdict/outcome.js";
import { SAME_ORDER_WITHIN } from "../../verdict/retries.js";
import type { Match } from "../match-purchase.js";
import { attemptsWithCard } from "../match-purchase.js";
import { takesOutcome } from "../purchase.js";
import { newPayment } from "../terms.js";
import { Unreadable } from "./fields.js";
import { fieldsMeaning, howToMap, namesIn } from "./find.js";
import { hasNetworkToken, latestPurchases, tokenDigestOf } from "./find-payment.js";
import { HOW_TO_MAP_OPERATION } from "./operation.js";
import { declinesAll, replyTo } from "./reply.js";
import type { GatewayRequest } from "./request.js";
import { answerWith, enter, storedOrders } from "./request.js";

const UNAUTHENTICATED_ECIS = Object.values(SCHEMES).map(({ eci }) => eci.neither);

function claimsAuthentication({
  eci,
  cavv,
  xid,
  dsTransID,
  threeDSServerTransID,
  transStatus,
}: Authorization): boolean {
  return Boolean(
    cavv || xid || dsTransID || threeDSServerTransID || transStatus || (eci && !UNAUTHENTICATED_ECIS.includes(eci)),
  );
}

const asksForExemption = ({ fields }: GatewayRequest): boolean =>
  fieldsMeaning(fields, "exemption").some(({ value }) => !/^(false|0|no?|none)$/i.test(value));

/** Whether a card's latest purchase is over, and something shows that this request is for another order. */
function isForNewOrder(request: GatewayRequest, pan: string): boolean {
  const attempts = attemptsWithCard(request.simulator, request.call.run, pan);
  const at = attempts.findIndex(takesOutcome);
  const [latest, before] = [attempts[at], attempts[at + 1]];
  if (!latest) return true;
  // A purchase that was never authorized may have had its own try at an exemption.
  const [known] = latest.keys.order ?? (before?.caseId === UNMATCHED ? before.keys.order : undefined) ?? [];
  const [order] = storedOrders(request);
  const isOld = request.call.at - latest.updatedAt > SAME_ORDER_WITHIN;
  // Time alone proves nothing while a purchase has no outcome, since a shop may authorize late.
  if (!hasOwnOutcome(latest)) return isOld && (known && order ? known !== order : asksForExemption(request));
  return known && order ? known !== order : isOld || asksForExemption(request);
}

/** Whether the shop tries to do without 3-D Secure first, as it may with an exemption. */
export function triesExemption(request: GatewayRequest, sent: Authorization, match: Match | undefined): boolean {
  if (claimsAuthentication(sent) || sent.isMerchantInitiated) return false;
  if (sent.pan && !hasNetworkToken(request)) return isForNewOrder(request, sent.pan);
  // A token hides the card, so any open purchase of the run may be the one that is being authorized.
  const hasToken = Boolean(sent.pan) || tokenDigestOf(request) !== undefined;
  return (
    !match &&
    hasToken &&
    (asksForExemption(request) || latestPurchases(request).every(({ outcome }) => outcome !== "due"))
  );
}

const UNKNOWN_CARD = warning("payment.no-first-payment", "Payment", {
  message:
    "The merchant started a charge that could not be tied to a purchase of this run, so nothing of it was checked.",
  actual: "a charge by the merchant",
  expected: "the card, the token, the payment id or the dsTransID of an earlier purchase",
  fix: "Save the card in the same run, and send one of those with the charge.",
});

function unmatched(request: GatewayRequest, sent: Authorization): Unreadable {
  const { simulator, call, fields, settings } = request;
  if (sent.pan || sent.cavv || sent.xid || sent.dsTransID || sent.threeDSServerTransID)
    return new Unreadable("acquirer.no-purchase", "Authorization.pan", {
      message: sent.pan
        ? `A card was authorized that has had no VEReq or AReq in the run ${call.run}.`
        : `The authorization has no card, and its ids and its value fit no purchase of the run ${call.run}. It has these names: ${namesIn(fields)}.`,
      actual: simulator.log.maskerFor(call.run).card(sent.pan) || NOTHING,
      expected: "a card that went through 3-D Secure first",
      fix: "Authenticate before you authorize, and end the DS URL and the acquirer URL with the same run.",
    });
  const mapped = settings.fields?.pan;
  return new Unreadable("acquirer.no-card", "Authorization.pan", {
    message: `The acquirer found no card number ${mapped ? `in "${mapped}"` : "under a usual name"}. It saw these names: ${namesIn(fields)}.`,
    actual: NOTHING,
    expected: `13 to 19 digits in ${mapped ?? "pan, cardNumber, card.number or the like"}`,
    fix: `Send the whole card number, or a transaction id with a token. ${howToMap("pan")} ${HOW_TO_MAP_OPERATION}`,
  });
}

/** A try at an exemption gets a soft decline, and the merchant's own charge an approval. Any other is refused. */
export function authorizeWithNoPurchase(
  request: GatewayRequest,
  sent: Authorization,
  isExemption: boolean,
): Promise<Response> {
  const { simulator, call, settings } = request;
  if (!isExemption && (!sent.isMerchantInitiated || sent.cavv)) throw unmatched(request, sent);
  const attempt = strayAttemptOf(call, null);
  simulator.log.label(attempt, { card: sent.pan || undefined });
  const entry = isExemption
    ? newPayment("authorization", "soft-declined", {}, sent)
    : newPayment("later-charge", declinesAll(settings) ? "declined" : "approved", {}, sent);
  enter(request, attempt, entry);
  const remarks = isExemption
    ? { note: "No authentication had come, and none was claimed, so the gateway asks for one." }
    : { findings: [UNKNOWN_CARD] };
  return answerWith(request, attempt, replyTo(entry, attempt.card), remarks);
}
