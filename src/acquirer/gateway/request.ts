// One operation that a shop asks of the gateway, and how it is logged.

import { createHash } from "node:crypto";
import type { Finding } from "../../common/finding.js";
import { LIMITS } from "../../common/limits.js";
import { findUuids } from "../../common/uuid.js";
import type { Call, Response } from "../../http/call.js";
import { beginExchange, strayAttemptOf, withAnswer } from "../../http/call.js";
import type { Simulator } from "../../http/simulator.js";
import { storedKey } from "../../log/log.js";
import type { Exchange } from "../../log/model.js";
import type { HttpResponse } from "../../protocol/protocol.js";
import { isEmvPurchase } from "../../purchase/v2/purchase.js";
import type { AcquirerSettings, OperationName } from "../../scenarios/acquirer.js";
import type { Attempt } from "../../verdict/attempt.js";
import type { LedgerEntry } from "../../verdict/ledger.js";
import { hasRoomInLedger, isPayment } from "../../verdict/ledger.js";
import type { Field, Format } from "./fields.js";
import { Unreadable } from "./fields.js";
import type { Found } from "./find.js";
import { candidateFields } from "./find.js";
import type { NamedField } from "./names.js";
import { redactQuery, redactRequest, redactUrl } from "./redact.js";
import type { Reply } from "./reply.js";
import { refuse, writeReply } from "./reply.js";

export interface GatewayRequest extends Found {
  simulator: Simulator;
  call: Call;
  settings: AcquirerSettings;
  format: Format;
  /** The path's, after the run. */
  segments: string[];
  fields: NamedField[];
  operation: OperationName;
  idempotencyKey?: string;
  /** An authorization that called itself a capture. */
  isSale?: boolean;
}

const KEPT_NOTE = "The log keeps the names of a gateway call, and only the values that are judged.";

const TITLES: Record<OperationName, string> = {
  authorization: "Authorization",
  laterCharge: "Authorization",
  capture: "Capture",
  void: "Void",
  refund: "Refund",
  enquiry: "Enquiry",
  other: "Other call",
};

/** For what must be recognized when it comes again, and must not be stored. */
export const digestOf = (...parts: unknown[]): string =>
  createHash("sha256").update(JSON.stringify(parts)).digest("base64url").slice(0, 16);

export const storedOrders = ({ simulator, call, orders }: GatewayRequest): string[] =>
  orders.map((order) => storedKey(simulator.log.maskerFor(call.run), order));

/** Unlike an attempt's other keys, none of these gives way: the ledger's own limit bounds them. */
export function addLedgerKey({ keys }: Attempt, name: string, value: string | undefined): void {
  if (value && !keys[name]?.includes(value)) keys[name] = [...(keys[name] ?? []), value];
}

const MOST_IDS = 50;

/** What may be a payment's id, in the path or the body. A user's reply may have put a prefix before it. */
export function uuidsIn({ segments, fields }: GatewayRequest): string[] {
  const texts = [
    ...segments,
    ...fields.filter(({ meaning }) => meaning !== "idempotencyKey").map(({ value }) => value),
  ];
  const found = texts.flatMap((text) => findUuids(text.slice(0, 200)));
  return [...new Set(found)].slice(0, MOST_IDS);
}

/** A key holds for one kind of operation, since many a shop gives an order's capture the key of its authorization. */
export function idempotencyOf(request: GatewayRequest): LedgerEntry["idempotency"] {
  const { idempotencyKey, operation, values, orders, segments } = request;
  if (!idempotencyKey) return undefined;
  const asked = digestOf({ ...values, pan: values.pan?.slice(-4) }, orders[0], segments);
  return { key: digestOf(operation, idempotencyKey), request: asked };
}

/** Adds an operation to the attempt's ledger, and makes it findable. */
export function enter(request: GatewayRequest, attempt: Attempt, entry: LedgerEntry): void {
  if (!hasRoomInLedger(attempt))
    throw new Unreadable("payment.too-many", "Payment", {
      message: `The purchase ${attempt.id} has had ${LIMITS.paymentsPerAttempt} operations, so this one was refused.`,
      actual: "one more",
      expected: `at most ${LIMITS.paymentsPerAttempt} for a purchase`,
      fix: "Look for a retry loop with no end, or make a new purchase.",
    });
  // Nothing was done for a call that met a 503, so its key is still free.
  entry.idempotency = entry.result === "unavailable" ? undefined : idempotencyOf(request);
  if (request.isSale) entry.isSale = true;
  attempt.payments.push(entry);
  addLedgerKey(attempt, "paymentId", entry.id);
  addLedgerKey(attempt, "idempotencyDigest", entry.idempotency?.key);
  if (isPayment(entry)) for (const order of storedOrders(request)) addLedgerKey(attempt, "order", order);
}

/** A request that cannot be judged fails the run: ignored, an authorization would pass for a decline. */
export async function turnAway(
  { log }: Simulator,
  call: Call,
  finding: Finding,
  fields: Field[] = [],
  attempt: Attempt = strayAttemptOf(call, null),
): Promise<HttpResponse> {
  const answer = refuse(finding);
  // With its card known, the request casts no doubt on a purchase with another.
  const [card, other] = new Set(candidateFields(fields, "pan").map(({ value }) => value.replace(/\D/g, "")));
  if (finding.rule === "acquirer.ambiguous" && !other) log.label(attempt, { card });
  const begun = beginExchange(call, "MPI", "Acquirer", { name: "" }, [finding]);
  const request = redactRequest("Gateway call", call, fields);
  await log.record(attempt, withAnswer({ ...begun, url: redactUrl(call), request, note: KEPT_NOTE }, answer));
  return answer;
}

/** Logs the request on the attempt, and gives the answer once that is committed. */
export async function answerWith(
  request: GatewayRequest,
  attempt: Attempt,
  reply: Reply,
  {
    findings = [],
    note,
    deliberate,
    isLost,
  }: Partial<Pick<Exchange, "findings" | "note" | "deliberate">> & { isLost?: boolean } = {},
): Promise<Response> {
  const { simulator, call, fields, values } = request;
  const { answer, kept } = writeReply(reply, request.format, fields, request.settings);
  const masker = simulator.log.maskerFor(attempt.run);
  const shown = new Map(
    [...request.sources].map(([field, value]) => [field, value === values.pan ? masker.card(value) : value]),
  );
  const isEmv = isEmvPurchase(attempt);
  await simulator.log.record(attempt, {
    ...beginExchange(call, isEmv ? "3DS Server" : "MPI", "Acquirer", { name: "" }, findings),
    protocol: isEmv ? "v2" : "v1",
    url: redactUrl(call) + redactQuery(call, values.pan, masker),
    request: redactRequest(TITLES[request.operation], call, fields, shown),
    ...(!isLost && { status: answer.status, response: kept }),
    durationMs: Date.now() - call.at,
    deliberate,
    note: note ? `${note} ${KEPT_NOTE}` : KEPT_NOTE,
  });
  return isLost ? "drop" : answer;
}
