// Our own merchant's client of the gateway.

import { randomUUID } from "node:crypto";
import type { OutcomeResult } from "../acquirer/outcome.js";
import type { Outcome } from "../acquirer/outcome-schema.js";
import { CHOSEN } from "../http/allowed-hosts.js";
import type { ApiClient } from "../http/api-client.js";
import { runPath } from "../http/api-client.js";
import type { TlsOptions } from "../http/client.js";
import { send } from "../http/client.js";
import type { Decision } from "./outcome.js";

const ANSWER_SECONDS = 30;
const TRIES = 3;

export const APPROVED = "00";
export const isSoftDecline = (responseCode: string): boolean => responseCode === "1A" || responseCode === "65";

/** With a decimal mark, which means the same whatever unit the scenario file names. */
export const DEMO_PRICE = { amount: "123.45", currency: "USD" };

/** Gives the response code. With no answer, or an HTTP error, it asks again under the same idempotency key. */
export async function authorizeAtGateway(
  api: ApiClient,
  run: string,
  tls: TlsOptions,
  fields: object,
): Promise<string> {
  const headers = { "content-type": "application/json", "idempotency-key": randomUUID() };
  const outgoing = { body: JSON.stringify({ ...DEMO_PRICE, ...fields }), headers, tls, seconds: ANSWER_SECONDS };
  for (let tries = 0; tries < TRIES; tries++) {
    const received = await send(`${api.url}/PIT/Acquirer/${encodeURIComponent(run)}/payments`, CHOSEN, outgoing).catch(
      () => undefined,
    );
    if (!received || received.status >= 500) continue;
    const responseCode = /"responseCode":"(\w\w)"/.exec(received.body.toString())?.[1];
    if (responseCode) return responseCode;
    throw new Error("the gateway's answer is not the usual one, and the built-in merchant reads no other");
  }
  throw new Error(`the gateway gave no answer in ${TRIES} tries`);
}

/** Tells the simulator how an order ended, and adds the gateway's answer to the merchant's reason. */
export async function reportGatewayResult(
  api: ApiClient,
  run: string,
  ids: Pick<Outcome, "pan" | "messageId" | "threeDSServerTransID">,
  decided: Decision,
  responseCode: string,
): Promise<Decision & { judged: OutcomeResult }> {
  const [decision, shown] =
    responseCode === APPROVED ? (["authorize", "success"] as const) : (["decline", "failure"] as const);
  const judged = await api.json<OutcomeResult>(`${runPath(run)}/outcomes`, { ...ids, decision, shown });
  return { ...decided, decision, reason: `${decided.reason} The gateway answered ${responseCode}.`, judged };
}
