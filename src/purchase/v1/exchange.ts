import { beginExchange, type Call } from "../../http/call.js";
import type { Simulator } from "../../http/simulator.js";
import type { Exchange, Party } from "../../log/model.js";
import { describeBody } from "../../protocol/v1/http.js";
import { peek, peekId } from "../../protocol/v1/peek.js";
import type { Reading } from "../../protocol/v1/read.js";
import type { Attempt } from "../../verdict/attempt.js";

export function exchangeOf(call: Call, from: Party, to: Party, reading: Reading): Exchange {
  return beginExchange(call, from, to, describeBody(call.body, [], reading), reading.findings);
}

/** Notes on an attempt what a message says of it, so that it can be found. */
export function label(simulator: Simulator, attempt: Attempt, reading: Reading, card?: string): void {
  const ofPurchase = (path: string): string | undefined =>
    reading.message?.type === "VEReq" ? undefined : peek(reading, path);
  simulator.log.label(attempt, {
    card,
    merchantId: peek(reading, "Merchant.merID"),
    merchantName: ofPurchase("Merchant.name"),
    keys: { messageId: peekId(reading), xid: ofPurchase("Purchase.xid") },
  });
}
