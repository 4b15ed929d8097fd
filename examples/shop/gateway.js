// The one place where a card is charged.
import { post } from "./http.js";
import { PRICE, settings } from "./settings.js";

const TRIES = 3;
/** The issuer wants the cardholder authenticated: 1A at Visa, 65 at Mastercard. */
const SOFT_DECLINES = ["1A", "65"];

/** An answer can be lost after the card was charged. With the same key, the gateway repeats it and charges once. */
async function send(payment, key, tries = TRIES) {
  try {
    const headers = { "idempotency-key": key };
    return JSON.parse(await post(settings.gatewayUrl, "application/json", JSON.stringify(payment), headers));
  } catch (problem) {
    if (tries === 1) throw problem;
    return send(payment, key, tries - 1);
  }
}

/** Gives `paid`, `failed` or `soft-declined`. */
export async function charge({ id, reference, card, expiry }, details) {
  const price = { amount: PRICE.cents, currency: PRICE.currency };
  const answer = await send({ orderId: reference, ...price, card: { number: card, expiry }, ...details }, id);
  if (SOFT_DECLINES.includes(answer.responseCode)) return "soft-declined";
  return answer.approved ? "paid" : "failed";
}
