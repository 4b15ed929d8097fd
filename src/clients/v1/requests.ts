import { randomBytes, randomInt } from "node:crypto";
import type { Version } from "../../protocol/v1/fields.js";
import { formatTimestamp } from "../../protocol/v1/timestamps.js";
import { DEMO_MERCHANT } from "../../scenarios/demo-merchant.js";

/** A message's fields by path, in the order in which they are written. */
export type Fields = Record<string, string>;

const { acqBIN, merID, password, name, country, url } = DEMO_MERCHANT;
const LOGIN: Fields = { "Merchant.acqBIN": acqBIN, "Merchant.merID": merID, "Merchant.password": password };
const YEAR = 365 * 86_400_000;

export function crreqFields(): Fields {
  return { version: "1.0.2", ...LOGIN };
}

export function vereqFields(card: string, version: Version = "1.0.2"): Fields {
  return {
    version,
    pan: card,
    ...LOGIN,
    "Browser.deviceCategory": "0",
    "Browser.accept": "text/html",
    "Browser.userAgent": "Mozilla/5.0 (compatible; PIT Simulator)",
  };
}

/** A valid PAReq for the purchase that began with `vereq`. Its amount is random, which helps to tell purchases apart. */
export function pareqFields(vereq: Fields, acctID: string, isRecurring: boolean = false): Fields {
  const cents = randomInt(1000, 100_000);
  const inYears = (years: number): string => formatTimestamp(Date.now() + years * YEAR);
  return {
    version: vereq.version ?? "1.0.2",
    "Merchant.acqBIN": vereq["Merchant.acqBIN"] ?? acqBIN,
    "Merchant.merID": vereq["Merchant.merID"] ?? merID,
    "Merchant.name": name,
    "Merchant.country": country,
    "Merchant.url": url,
    "Purchase.xid": randomBytes(20).toString("base64"),
    "Purchase.date": formatTimestamp(Date.now()),
    "Purchase.amount": `$${(cents / 100).toFixed(2)}`,
    "Purchase.purchAmount": String(cents),
    "Purchase.currency": "840",
    "Purchase.exponent": "2",
    "Purchase.desc": "A test purchase",
    ...(isRecurring && {
      "Purchase.Recur.frequency": "28",
      "Purchase.Recur.endRecur": inYears(1).slice(0, 8),
      "Purchase.install": "12",
    }),
    "CH.acctID": acctID,
    "CH.expiry": inYears(3).slice(2, 6),
  };
}
