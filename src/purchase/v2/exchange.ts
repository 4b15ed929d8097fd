import { beginExchange, type Call } from "../../http/call.js";
import type { Simulator } from "../../http/simulator.js";
import type { Exchange, Party } from "../../log/model.js";
import type { HttpResponse } from "../../protocol/protocol.js";
import { describeBody } from "../../protocol/v2/http.js";
import { type Fields, ID_FIELDS, textOf } from "../../protocol/v2/message.js";
import type { Reading } from "../../protocol/v2/read.js";
import type { Attempt } from "../../verdict/attempt.js";

/** An Erro is never answered with another. */
export const EMPTY_ANSWER: HttpResponse = { name: "Empty answer", status: 200, headers: {}, body: "" };

export function exchangeOf(call: Call, from: Party, to: Party, reading: Reading): Exchange {
  return beginExchange(call, from, to, describeBody(call.body, [], reading), reading.findings);
}

export const headerOf = ({ raw }: Call, name: string): string | undefined => raw.headers[name]?.toString();

/** Notes on an attempt what a message says of it, so that it can be found. */
export function label(simulator: Simulator, attempt: Attempt, fields: Fields, card?: string): void {
  simulator.log.label(attempt, {
    card,
    merchantId: textOf(fields, "acquirerMerchantID"),
    merchantName: textOf(fields, "merchantName"),
    keys: Object.fromEntries(ID_FIELDS.map((name) => [name, textOf(fields, name)])),
  });
}

/** The attempts that have this id, the latest first. */
export function attemptsWithId({ log }: Simulator, name: string, id: string | undefined, run?: string): Attempt[] {
  return id ? log.attempts.withUuid(name, id, run) : [];
}
