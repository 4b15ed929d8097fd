// Orders, and what becomes of each result of 3-D Secure.
import { randomUUID } from "node:crypto";
import { charge } from "./gateway.js";

/** A real shop keeps them in a database. */
export const orders = new Map();

/** `id` is that of one authentication. A second one for the same goods has the first one's `reference`. */
export function newOrder({ card, expiry, cardholder, browser, wantsChallenge, reference = randomUUID() }) {
  const order = { id: randomUUID(), reference, card, expiry, cardholder, browser, wantsChallenge };
  orders.set(order.id, order);
  return order;
}

const ecisOf = (card) =>
  /^[25]/.test(card)
    ? { authenticated: "02", attempted: "01", exempted: "06", unauthenticated: "00" }
    : { authenticated: "05", attempted: "06", exempted: "07", unauthenticated: "07" };

export const DECLINE = { level: "decline" };
export const UNAUTHENTICATED = { level: "unauthenticated" };

async function authorize(order, { level, ...proof }) {
  if (level === "decline") return "failed";
  return charge(order, { threeDSecure: { eci: ecisOf(order.card)[level], ...proof } });
}

/** Acts on the result of 3-D Secure. Browsers post twice, reload and go back, so only the first result counts. */
export function settle(order, result) {
  order.payment ??= authorize(order, result);
  return order.payment;
}

/** A later payment of a subscription. No cardholder is there, and the first payment's proof is not sent again. */
export const chargeSavedCard = (card, expiry) => charge(newOrder({ card, expiry }), { merchantInitiated: true });
