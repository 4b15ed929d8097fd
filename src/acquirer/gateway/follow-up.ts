// Serves what follows an authorization: a capture, a void, a refund or an enquiry.

import type { Finding } from "../../common/finding.js";
import { error, NOTHING, warning } from "../../common/finding.js";
import type { Response } from "../../http/call.js";
import { strayAttemptOf } from "../../http/call.js";
import { wrongPayment } from "../../verdict/business-impact.js";
import type { GatewayResult, LedgerEntry } from "../../verdict/ledger.js";
import { standingPayments, stands } from "../../verdict/ledger.js";
import { checkCurrency, formatAmount, readAmount } from "../../verdict/money.js";
import { termsOf } from "../purchase.js";
import { DOUBLE_CHARGE, notChecked } from "./authorize.js";
import { fieldsMeaning, howToMap, namesIn } from "./find.js";
import type { PaymentPlace } from "./find-payment.js";
import { namedBy } from "./find-payment.js";
import { replay } from "./idempotency.js";
import { HOW_TO_MAP_OPERATION } from "./operation.js";
import { NOT_FOUND, replyTo } from "./reply.js";
import type { GatewayRequest } from "./request.js";
import { answerWith, enter, turnAway, uuidsIn } from "./request.js";

export type FollowUp = "capture" | "void" | "refund";

/** How much of a payment the operation can take, in minor units. Undefined where its amount is not known. */
function amountLeft({ attempt, payment }: PaymentPlace, operation: FollowUp): number | undefined {
  const whole = payment.amount ?? (payment.operation === "authorization" ? termsOf(attempt).money?.amount : undefined);
  if (whole === undefined) return undefined;
  const sumOf = (kind: FollowUp): number =>
    attempt.payments
      .filter((each) => each.id === payment.id && each.operation === kind && each.result === "approved")
      .reduce((sum, { amount = 0 }) => sum + amount, 0);
  const [held, captured] = [whole - sumOf("void"), sumOf("capture")];
  if (operation === "capture") return held - captured;
  // Many a gateway captures with the authorization, so a refund needs no capture before it.
  return (operation === "refund" && captured > 0 ? captured : held) - sumOf("refund");
}

function amountIn(
  { values, settings }: GatewayRequest,
  payment: LedgerEntry,
  left: number | undefined,
): number | undefined {
  const text = values.amount?.replace(/^-/, "");
  const plain = readAmount(text, payment.exponent, settings.amounts?.unit, left);
  if (settings.amounts?.unit || !payment.isInMajorUnits || plain?.amount === left) return plain?.amount;
  // JSON writes 5.00 as 5, so a whole number is in the unit of its payment.
  return readAmount(text, payment.exponent, "major")?.amount;
}

const NOT_STANDING: Record<GatewayResult, string> = {
  approved: "was voided or refunded in full",
  declined: "was declined",
  "soft-declined": "got a soft decline",
  unavailable: "was never made, since the gateway answered HTTP 503",
};

function checkFollowUp(
  place: PaymentPlace,
  entry: LedgerEntry,
  operation: FollowUp,
  left: number | undefined,
): Finding[] {
  const { attempt, payment } = place;
  // A shop that is unsure of a payment does well to void it.
  if (operation === "void") return [];
  if (!stands(attempt, payment))
    return [
      wrongPayment(
        "not-standing",
        "id",
        `The shop sent a ${operation} of a payment that ${NOT_STANDING[payment.result]}.`,
        "refused",
        {
          actual: `a ${operation}`,
          expected: "none",
          fix: `Read the gateway's answers, and ${operation} only a payment that was approved and still stands.`,
        },
      ),
    ];
  const ofCurrency = checkCurrency(payment.currency ?? termsOf(attempt).money?.currency, entry.currency, "its payment");
  if (left === undefined || (entry.amount === undefined ? left > 0 || payment.amount === 0 : entry.amount <= left))
    return ofCurrency;
  const actual = entry.amount === undefined ? "the whole amount" : formatAmount(entry.amount, payment.exponent);
  const expected = formatAmount(left, payment.exponent);
  const problem = `The ${operation} is for ${actual}, and its payment has ${expected} left to ${operation}.`;
  const fix =
    "Keep the sum of a payment's captures, and that of its refunds, within its amount. Repeat one only with its idempotency key.";
  return [
    ...ofCurrency,
    wrongPayment("above-payment", "amount", problem, "refused", { actual, expected: `at most ${expected}`, fix }),
  ];
}

function applyFollowUp(request: GatewayRequest, place: PaymentPlace, operation: FollowUp): Promise<Response> {
  const { attempt, payment } = place;
  const left = amountLeft(place, operation);
  const amount = amountIn(request, payment, left);
  const entry: LedgerEntry = {
    ...{ id: payment.id, operation, at: Date.now(), result: "approved", amount, exponent: payment.exponent },
    ...{ currency: request.values.currency, order: payment.order },
  };
  const findings = checkFollowUp(place, entry, operation, left);
  if (findings.length > 0 || payment.result !== "approved") entry.result = "declined";
  else if (stands(attempt, payment)) {
    entry.amount ??= left;
    entry.currency ??= payment.currency;
    if (operation !== "capture" && (amount === undefined || left === undefined || amount >= left))
      entry.endsPayment = true;
  }
  if (amount === undefined && fieldsMeaning(request.fields, "amount").length > 0)
    findings.push(notChecked(request, "amount"));
  enter(request, attempt, entry);
  if (standingPayments(attempt) <= 1)
    attempt.findings = attempt.findings.filter(({ rule }) => rule !== DOUBLE_CHARGE.rule);
  return answerWith(request, attempt, replyTo(entry, attempt.card), { findings });
}

/** It counts for the purchase that its ids or its card name, and otherwise for none. */
function unknownPayment(request: GatewayRequest, operation: FollowUp): Promise<Response> {
  const { simulator, call, fields } = request;
  const finding = (operation === "void" ? warning : error)("payment.unknown", "Payment.id", {
    message: `The ${operation} names no payment of the run ${call.run}. The gateway saw these names: ${namesIn(fields)}.`,
    actual: request.orders[0] ?? NOTHING,
    expected: "the id from the gateway's answer, or the order reference of the authorization",
    fix: `Put that id in the path or the body. Is the order reference under another name? ${howToMap("order")}`,
  });
  return simulator.log.withLock(namedBy(request) ?? strayAttemptOf(call, null), (attempt) =>
    answerWith(request, attempt, NOT_FOUND, { findings: [finding] }),
  );
}

export function followUp(
  request: GatewayRequest,
  operation: FollowUp,
  place: PaymentPlace | undefined,
): Promise<Response> {
  if (!place) return unknownPayment(request, operation);
  const { id } = place.payment;
  return (
    replay(request, place.attempt, uuidsIn(request).includes(id) ? id : undefined) ??
    request.simulator.log.withLock(place.attempt, (attempt) => applyFollowUp(request, { ...place, attempt }, operation))
  );
}

export function enquire(request: GatewayRequest, place: PaymentPlace | undefined): Promise<Response> {
  if (!place) return answerWith(request, strayAttemptOf(request.call, null), NOT_FOUND);
  const { payment } = place;
  return request.simulator.log.withLock(place.attempt, (attempt) => {
    if (payment.result === "unavailable") return answerWith(request, attempt, NOT_FOUND);
    const end = attempt.payments.find(({ id, endsPayment }) => id === payment.id && endsPayment);
    const since = end && { approved: false, status: end.operation === "void" ? "voided" : "refunded" };
    return answerWith(request, attempt, { ...replyTo(payment, attempt.card), ...since, name: "enquiry" });
  });
}

/** For a request that names a payment, and does not say what to do with it. */
export function unknownOperation(request: GatewayRequest, { attempt }: PaymentPlace): Promise<Response> {
  const { call, segments, fields } = request;
  const finding = error("payment.operation", "Payment.operation", {
    message: `The request names a payment, and the gateway cannot tell its operation. It saw these names: ${namesIn(fields)}.`,
    actual: `${call.raw.method} /${segments.join("/")}`,
    expected: "capture, void or refund in the path, or in a field named type, action or operation",
    fix: HOW_TO_MAP_OPERATION,
  });
  return request.simulator.log.withLock(attempt, (current) =>
    turnAway(request.simulator, call, finding, fields, current),
  );
}
