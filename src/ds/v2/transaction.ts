import { randomUUID } from "node:crypto";
import { currencyOf } from "../../protocol/iso-codes.js";
import { type Fields, textOf } from "../../protocol/v2/message.js";
import { newValues } from "../../purchase/v2/authentication-value.js";
import { label } from "../../purchase/v2/exchange.js";
import { type Purchase, scenarioOf } from "../../purchase/v2/purchase.js";
import { schemeNameFor } from "../../scenarios/v2/describe.js";
import { DEVICE_CHANNELS } from "../../scenarios/v2/faults.js";
import type { Request } from "./request.js";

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

/** Gives a valid AReq its ids, and keeps what the ACS needs of it. */
export function beginTransaction(
  { simulator, call, reading: { fields } }: Request,
  attempt: Purchase,
  card: string,
): void {
  const { state } = attempt;
  state.transaction = {
    ...Object.fromEntries(KEPT.map((name) => [name, textOf(fields, name)])),
    sdkTransID: fields.deviceChannel === DEVICE_CHANNELS.app ? fields.sdkTransID : undefined,
    dsTransID: randomUUID(),
    acsTransID: randomUUID(),
  };
  label(simulator, attempt, state.transaction);
  state.caller = call.raw.socket.remoteAddress;
  state.threeDSServerURL = textOf(fields, "threeDSServerURL");
  state.notificationURL =
    fields.deviceChannel === DEVICE_CHANNELS.browser ? textOf(fields, "notificationURL") : undefined;
  state.amount = amountOf(fields);
  state.values = newValues(schemeNameFor(scenarioOf(attempt), card), card);
}
