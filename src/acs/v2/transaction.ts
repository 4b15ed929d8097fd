import { randomUUID } from "node:crypto";
import { currencyOf } from "../../protocol/iso-codes.js";
import type { Fields } from "../../protocol/v2/message.js";
import { textOf } from "../../protocol/v2/message.js";
import type { Accepted, Purchase } from "../../purchase/v2/purchase.js";
import { DEVICE_CHANNELS } from "../../scenarios/v2/faults.js";
import { addKey } from "../../verdict/attempt.js";
import { moneyOf } from "../../verdict/money.js";
import type { Areq } from "./ares.js";

/** What later messages are checked against. Nothing of the cardholder is kept. */
const KEPT = [
  "messageVersion",
  "deviceChannel",
  "messageCategory",
  "threeDSServerTransID",
  "threeDSRequestorDecReqInd",
  "threeDSRequestorDecMaxTime",
];

function amountOf(areq: Fields): string | undefined {
  const [amount, currency = "", exponent] = ["Amount", "Currency", "Exponent"].map((each) =>
    textOf(areq, `purchase${each}`),
  );
  if (!amount || !/^\d$/.test(exponent ?? "")) return undefined;
  const places = Number(exponent);
  const digits = amount.replace(/^0+/, "").padStart(places + 1, "0");
  const figure = places > 0 ? `${digits.slice(0, -places)}.${digits.slice(-places)}` : digits;
  return `${figure} ${currencyOf(currency)?.code ?? currency}`;
}

/** Gives a valid AReq its ids, and picks what the ACS needs of it. */
export function beginTransaction(attempt: Purchase, { fields, caller, dsTransID }: Areq): Accepted {
  const ids = { dsTransID: dsTransID ?? randomUUID(), acsTransID: randomUUID() };
  for (const [name, id] of Object.entries(ids)) addKey(attempt, name, id);
  const { kind, scenario, method } = attempt.state;
  const transaction: Fields = {};
  for (const name of KEPT) transaction[name] = textOf(fields, name);
  if (fields.deviceChannel === DEVICE_CHANNELS.app) transaction.sdkTransID = fields.sdkTransID;
  return {
    kind,
    scenario,
    method,
    transaction: Object.assign(transaction, ids),
    caller,
    threeDSServerURL: textOf(fields, "threeDSServerURL"),
    notificationURL: fields.deviceChannel === DEVICE_CHANNELS.browser ? textOf(fields, "notificationURL") : undefined,
    amount: amountOf(fields),
    money: moneyOf(...["Amount", "Currency", "Exponent"].map((each) => textOf(fields, `purchase${each}`))),
  };
}
