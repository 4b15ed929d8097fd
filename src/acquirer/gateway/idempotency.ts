// The same idempotency key gets the same answer, and counts once.

import type { Response } from "../../http/call.js";
import { strayAttemptOf } from "../../http/call.js";
import type { Attempt } from "../../verdict/attempt.js";
import { wrongPayment } from "../../verdict/business-impact.js";
import { SAME_ORDER_WITHIN } from "../../verdict/retries.js";
import { replyTo } from "./reply.js";
import type { GatewayRequest } from "./request.js";
import { answerWith, digestOf, idempotencyOf } from "./request.js";

const inProgress = new Map<string, Promise<unknown>>();

/** Two requests with one key take turns, so that the second finds the first in the ledger. */
export async function oneAtATime(request: GatewayRequest, work: () => Promise<Response>): Promise<Response> {
  if (!request.idempotencyKey) return work();
  const name = digestOf(request.call.run, request.idempotencyKey);
  const mine = (inProgress.get(name) ?? Promise.resolve()).then(work, work);
  inProgress.set(name, mine);
  try {
    return await mine;
  } finally {
    if (inProgress.get(name) === mine) inProgress.delete(name);
  }
}

const KEY_REUSED = wrongPayment(
  "idempotency-key",
  "idempotencyKey",
  "The idempotency key is that of another request, so this one got that answer and did nothing.",
  "unpaid",
  {
    actual: "one key for two different requests",
    expected: "a new key for each new request",
    fix: "Repeat a key only to repeat its request. A new order, and a new authorization after a soft decline, need new keys.",
  },
);

/**
 * The answer to a request whose key has been used, if it has. `meant` is the attempt that the request is about.
 * A key holds there for ever. Elsewhere it soon expires, since a shop under test may count its orders from 1 again.
 */
export function replay(
  request: GatewayRequest,
  meant: Attempt | undefined,
  paymentId?: string,
): Promise<Response> | undefined {
  const { simulator, call } = request;
  const sent = idempotencyOf(request);
  if (!sent) return undefined;
  const holders = simulator.log.attempts.withKey("idempotencyDigest", sent.key, call.run);
  const holder = holders.find(({ id }) => id === meant?.id) ?? holders[0];
  const entry = holder?.payments.findLast(({ idempotency }) => idempotency?.key === sent.key);
  if (!holder || !entry) return undefined;
  const isSame = entry.idempotency?.request === sent.request && (paymentId ?? entry.id) === entry.id;
  const isElsewhere = meant ? meant.id !== holder.id : !isSame;
  if (isElsewhere && call.at - entry.at > SAME_ORDER_WITHIN) return undefined;
  const reply = replyTo(entry, holder.card);
  const remarks = isSame
    ? { note: "The idempotency key came again, so this counts once." }
    : { findings: [KEY_REUSED] };
  return simulator.log.withLock(isSame ? holder : (meant ?? strayAttemptOf(call, null)), (attempt) =>
    answerWith(request, attempt, reply, remarks),
  );
}
