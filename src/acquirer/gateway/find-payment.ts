// Which purchase an authorization belongs to, and which payment any other operation does.

import type { Attempt } from "../../verdict/attempt.js";
import type { LedgerEntry } from "../../verdict/ledger.js";
import { isPayment, stands } from "../../verdict/ledger.js";
import type { Authorization } from "../../verdict/outcome.js";
import type { Match } from "../match-purchase.js";
import { attemptsWithCard, findMatch, gaveValue, namedPurchases } from "../match-purchase.js";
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

/** Of an order's payments, the latest that stands is meant, or else the latest. */
export function paymentWithOrder(request: GatewayRequest): PaymentPlace | undefined {
  const { simulator, call } = request;
  for (const order of storedOrders(request)) {
    const [attempt] = simulator.log.attempts.withKey("order", order, call.run);
    const all = attempt?.payments.filter(isPayment) ?? [];
    const named = all.filter((each) => each.order === order);
    const payments = named.length > 0 ? named : all;
    const payment = attempt && (payments.findLast((each) => stands(attempt, each)) ?? payments.at(-1));
    if (attempt && payment) return { attempt, payment };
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
  const [named] = namedPurchases(simulator, call.run, sent).flat();
  const found = named ?? (sent.cavv ? latestPurchases(request).find((each) => gaveValue(each, sent)) : undefined);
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
