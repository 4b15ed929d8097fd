import type { FastifyPluginCallback } from "fastify";
import type { Call, Response } from "../../http/call.js";
import { queryOf, strayAttemptOf } from "../../http/call.js";
import { enterRun } from "../../http/caller.js";
import { protocolPlugin } from "../../http/routes.js";
import type { Simulator } from "../../http/simulator.js";
import type { AcquirerSettings } from "../../scenarios/acquirer.js";
import { UNMATCHED } from "../../verdict/case.js";
import { gaveValue } from "../match-purchase.js";
import { authorize, namesPaymentOnly } from "./authorize.js";
import type { Field, Format } from "./fields.js";
import { notWellFormed, Unreadable } from "./fields.js";
import { fieldsMeaning, findValues } from "./find.js";
import type { PaymentPlace } from "./find-payment.js";
import { idsIn, paymentWithId, paymentWithOrder } from "./find-payment.js";
import { enquire, followUp, unknownOperation } from "./follow-up.js";
import { readForm } from "./formats.js";
import { oneAtATime } from "./idempotency.js";
import { splitItems } from "./items.js";
import type { NamedField } from "./names.js";
import { nameFields } from "./names.js";
import { isMerchantInitiated, operationOf } from "./operation.js";
import { readFields } from "./read.js";
import { ACKNOWLEDGED, joinAnswers } from "./reply.js";
import type { GatewayRequest } from "./request.js";
import { answerWith, turnAway } from "./request.js";

/** `capture` with a card is a sale at many a gateway, and `credit` beside an ECI is the kind of card. */
function isAuthorization(request: GatewayRequest, place: PaymentPlace | undefined): boolean {
  const { operation, values, segments, fields } = request;
  const { pan, cavv, eci } = values;
  const words = [...segments, ...fieldsMeaning(fields, "operation").map(({ value }) => value)];
  if (operation === "refund")
    return Boolean(cavv || eci || isMerchantInitiated(fields)) && words.some((word) => word.toLowerCase() === "credit");
  if (operation !== "capture" || !(pan || cavv || eci)) return false;
  if (!place || place.payment.isSale || place.payment.result === "unavailable") return true;
  if (place.attempt.caseId === UNMATCHED) return true;
  // The order reference is known, but a new value is that of a new authentication.
  return Boolean(cavv) && !gaveValue(place.attempt, idsIn(request));
}

function serveOperation(request: GatewayRequest): Promise<Response> {
  const { operation, call } = request;
  if (operation === "other") return answerWith(request, strayAttemptOf(call, null), ACKNOWLEDGED);
  if (operation === "authorization" || operation === "laterCharge") {
    const named = namesPaymentOnly(request) ? paymentWithId(request) : undefined;
    return named ? unknownOperation(request, named) : authorize(request);
  }
  const byId = paymentWithId(request);
  const place = byId ?? paymentWithOrder(request);
  if (operation === "enquiry") return enquire(request, place);
  return !byId && isAuthorization(request, place)
    ? authorize({ ...request, operation: "authorization", isSale: operation === "capture" })
    : followUp(request, operation, place);
}

function idempotencyKeyOf(
  call: Call,
  fields: NamedField[],
  settings: AcquirerSettings,
  item: number,
): string | undefined {
  const names = [settings.fields?.idempotencyKey?.toLowerCase() ?? "idempotency-key", "x-idempotency-key"];
  const header = names.map((name) => call.raw.headers[name]).find((value) => typeof value === "string" && value);
  const key = header ?? fieldsMeaning(fields, "idempotencyKey")[0]?.value;
  // One key may cover a whole array, whose items are still separate requests.
  const isItemsOwn = !header && fieldsMeaning(fields, "idempotencyKey")[0]?.item !== undefined;
  return key && `${isItemsOwn ? 0 : item} ${key}`;
}

/** The body's fields and the query's. Only an authorization in a query is answered as a form. */
async function readCall(call: Call): Promise<{ format: Format; fields: Field[] }> {
  const query = queryOf(call);
  const fields = query.includes("=") ? readForm(query) : [];
  if (call.body.length > 0) {
    const inBody = await readFields(call);
    return { ...inBody, fields: [...inBody.fields, ...fields] };
  }
  const all = fields.length > 0 ? (await readFields({ body: Buffer.from(query), contentType: undefined })).fields : [];
  const hasCard = nameFields(all).some(({ meaning }) => meaning === "pan");
  return { format: hasCard ? "form" : "JSON", fields: all };
}

async function serve(simulator: Simulator, call: Call): Promise<Response> {
  // A gateway's client library adds paths of its own to the URL that it is given.
  const [run = "", ...segments] = call.tail.split("/");
  call.tail = run;
  const refusals = call.refusal ? [call.refusal] : [];
  enterRun(simulator, call, refusals);
  if (refusals[0]) return turnAway(simulator, call, refusals[0]);
  const settings = simulator.tables.acquirerOf(call.run);
  const refuseIfUnreadable = (fields: Field[]) => (cause: unknown) => {
    if (!(cause instanceof Unreadable)) throw cause;
    return turnAway(simulator, call, cause.finding, fields);
  };

  async function serveItem(format: Format, fields: NamedField[], index: number): Promise<Response> {
    const found = findValues(fields);
    const operation = operationOf(call.raw.method ?? "POST", segments, fields, found, settings);
    const idempotencyKey = idempotencyKeyOf(call, fields, settings, index);
    const request = { ...found, simulator, call, settings, format, segments, fields, operation, idempotencyKey };
    if (operation === "authorization" && call.body.length === 0 && fields.length === 0 && !paymentWithId(request))
      throw notWellFormed("it is empty");
    return oneAtATime(request, () => serveOperation(request));
  }

  async function serveItems(): Promise<Response> {
    const { format, fields } = await readCall(call);
    const answers: Response[] = [];
    for (const [index, item] of splitItems(nameFields(fields, settings.fields)).entries())
      answers.push(await serveItem(format, item, index).catch(refuseIfUnreadable(item)));
    const [first, ...others] = answers.filter((answer) => typeof answer !== "string");
    return first && !answers.includes("drop") ? joinAnswers(first, others) : "drop";
  }

  return serveItems().catch(refuseIfUnreadable([]));
}

/** Stands in for a shop's payment gateway. As a "browser" route it fails by HTTP status, not by a 3-D Secure message. */
export function paymentGateway(simulator: Simulator): FastifyPluginCallback {
  return protocolPlugin(simulator, "v1", [
    { path: "/PIT/Acquirer", hasTail: true, caller: "browser", takesAnyMethod: true, takesRareMethods: true, serve },
  ]);
}
