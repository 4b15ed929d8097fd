// Which purchase an authorization belongs to, and which payment any other operation does.

import type { Attempt } from "../../verdict/attempt.js";
import type { LedgerEntry } from "../../verdict/ledger.js";
import { isPayment, stands } from "../../verdict/ledger.js";
import type { Authorization } from "../../verdict/outcome.js";
import { mayBeSameOrder } from "../../verdict/retries.js";
import type { Match } from "../match-purchase.js";
import { attemptsWithCard, findMatch, gaveValue, namedPurchases } from "../match-purchase.js";
import { authorizationOf } from "../outcome-schema.js";
import { takesOutcome } from "../purchase.js";
import { fieldsMeaning } from "./find.js";
import { isLaterCharge } from "./later-charge.js";
import type { GatewayRequest } from "./request.js";
import { digestOf, storedOrders, uuidsIn } from "./request.js";

/** A token's purchase is looked for by its value among this many of the run's attempts. */
const MOST_SEARCHED = 500;

export interface PaymentPlace {
  attempt: Attempt;
  payment: LedgerEntry;
}

export function paymentWithId(request: GatewayRequest): PaymentPlace | undefined {
  const { simulator, call } = request;
  for (const id of uuidsIn(request)) {
    const [attempt] = simulator.log.attempts.withUuid("paymentId", id, call.run);
    const payment = attempt?.payments.find((each) => each.id === id);
    if (attempt && payment) return { attempt, payment };
  }
  return undefined;
}

/** The card, the ids and the value of a request, as the outcome judge reads them. */
export const idsIn = ({ values }: GatewayRequest): Authorization =>
  authorizationOf({ ...values, pan: values.pan ?? "", decision: "authorize" });

/** The purchase that a request's transaction ids name. */
export const namedBy = (request: GatewayRequest): Attempt | undefined =>
  namedPurchases(request.simulator, request.call.run, idsIn(request)).flat()[0];

/** The latest first. */
function paymentsOf(attempt: Attempt, order: string): PaymentPlace[] {
  const all = attempt.payments.filter(isPayment).reverse();
  const named = all.filter((each) => each.order === order);
  return (named.length > 0 ? named : all).map((payment) => ({ attempt, payment }));
}

const isStanding = ({ attempt, payment }: PaymentPlace): boolean => stands(attempt, payment);

/** Of an order's payments, the latest that stands is meant, or else the latest. */
export function paymentWithOrder(request: GatewayRequest): PaymentPlace | undefined {
  const { simulator, call } = request;
  const named = namedBy(request);
  for (const order of storedOrders(request)) {
    const attempts = simulator.log.attempts.withKey("order", order, call.run);
    const meant = attempts.find(({ id }) => id === named?.id) ?? attempts[0];
    if (!meant) continue;
    const own = paymentsOf(meant, order);
    // A shop that authenticated again after a lost answer knows that payment by its order reference alone.
    const unheard = attempts
      .filter((each) => each.card === meant.card && mayBeSameOrder(each, meant))
      .flatMap((each) => paymentsOf(each, order))
      .filter(({ payment }) => payment.isAnswerLost);
    return [...own, ...unheard].find(isStanding) ?? own[0];
  }
  return undefined;
}

export function tokenDigestOf({ fields, values }: GatewayRequest): string | undefined {
  // A digest of a number would give the number away.
  const tokens = fieldsMeaning(fields, "token").filter(({ value }) => /\D/.test(value));
  return values.pan || tokens.length === 0 ? undefined : digestOf(tokens.map(({ value }) => value));
}

export const latestPurchases = ({ simulator, call }: GatewayRequest): Attempt[] =>
  simulator.log.search({ run: call.run }, MOST_SEARCHED).attempts.filter(takesOutcome);

function withoutCard(request: GatewayRequest, sent: Authorization): Attempt | undefined {
  const { simulator, call } = request;
  const found =
    namedBy(request) ?? (sent.cavv ? latestPurchases(request).find((each) => gaveValue(each, sent)) : undefined);
  if (found || !sent.isMerchantInitiated) return found;
  const token = tokenDigestOf(request);
  const withToken = token ? simulator.log.attempts.withKey("tokenDigest", token, call.run) : [];
  return [paymentWithId(request)?.attempt ?? [], withToken].flat().find(takesOutcome);
}

export const hasNetworkToken = ({ fields }: GatewayRequest): boolean => fields.some((field) => field.isOfNetworkToken);

export function findPurchase(request: GatewayRequest, sent: Authorization): Match | undefined {
  const { simulator, call } = request;
  const ofToken = !sent.pan || hasNetworkToken(request) ? withoutCard(request, sent) : undefined;
  if (ofToken || !sent.pan) return ofToken && { purchase: ofToken };
  const match = findMatch(simulator, call.run, sent);
  if (!match?.doubt || !sent.isMerchantInitiated || sent.cavv) return match;
  // The merchant's own charge fits no open purchase better than another, and is not that of one that was abandoned.
  const [latest] = attemptsWithCard(simulator, call.run, sent.pan).filter(takesOutcome);
  return latest && isLaterCharge(latest, sent) ? { purchase: latest } : match;
}
