// Serves an authorization: find its purchase, judge it, answer as the scenario says, enter it in the ledger.

import type { Finding } from "../../common/finding.js";
import { isError, NOTHING, warning } from "../../common/finding.js";
import type { Response } from "../../http/call.js";
import { isSameCard } from "../../masking/masker.js";
import { checkSchemeAuthorization } from "../../purchase/v2/scheme-authorization.js";
import type { Attempt } from "../../verdict/attempt.js";
import { addFindings, hasOwnOutcome } from "../../verdict/attempt.js";
import { wrongPayment } from "../../verdict/business-impact.js";
import { isOpen, meet } from "../../verdict/expectations.js";
import type { GatewayResult, LedgerEntry } from "../../verdict/ledger.js";
import { authorizationsOf, isKnownAsPaid, standingPayments, wasSoftDeclined } from "../../verdict/ledger.js";
import { noteNotProved } from "../../verdict/not-proved.js";
import type { Authorization } from "../../verdict/outcome.js";
import { applyOutcome } from "../judge.js";
import type { Match } from "../match-purchase.js";
import { judging, noteDoubt } from "../match-purchase.js";
import { authorizationOf } from "../outcome-schema.js";
import { authenticationOf, termsOf } from "../purchase.js";
import { applyToSameOrder } from "../same-order.js";
import { amountOf, isVerification, newPayment, raisedIfNeeded } from "../terms.js";
import { candidateFields, fieldsMeaning, howToMap, namesIn } from "./find.js";
import { findPurchase, hasNetworkToken, tokenDigestOf } from "./find-payment.js";
import { replay } from "./idempotency.js";
import { checkLaterCharge, isLaterCharge, noteOnSavedCard } from "./later-charge.js";
import { authorizeWithNoPurchase, triesExemption } from "./no-purchase.js";
import { isMerchantInitiated } from "./operation.js";
import { declinesAll, replyTo } from "./reply.js";
import type { GatewayRequest } from "./request.js";
import { addLedgerKey, answerWith, enter } from "./request.js";

export const DOUBLE_CHARGE = wrongPayment(
  "double-charge",
  "idempotencyKey",
  "The gateway's answer was lost, and the shop authorized again as if nothing had happened. Two payments stand.",
  "doubleCharge",
  {
    actual: "two standing payments",
    expected: "one",
    fix: "Repeat the request with the same Idempotency-Key, or first ask for the payment or void it.",
  },
);

const SAME_AUTHENTICATION = wrongPayment(
  "soft-decline",
  "cavv",
  "After a soft decline, the shop authorized again with the same authentication.",
  "lostSale",
  {
    actual: "the ids or the value that were declined",
    expected: "those of a new authentication",
    fix: "Authenticate again with threeDSRequestorChallengeInd 04, and send that purchase's ids and value.",
  },
);

const PLAYED = {
  decline: "The gateway declines.",
  "soft-decline": "The gateway gives a soft decline.",
  lost: "The gateway approves, and drops the connection.",
  unavailable: "The gateway answers HTTP 503.",
};
const RESULTS = { decline: "declined", "soft-decline": "soft-declined", unavailable: "unavailable" } as const;

function sentIn({ values, orders, fields, operation, settings }: GatewayRequest): Authorization {
  const { pan = "", currency, version, transStatus } = values;
  return {
    ...authorizationOf({ ...values, pan, decision: "authorize" }),
    ...{ currency, version, transStatus, order: orders[0], amountRules: settings.amounts },
    isMerchantInitiated: operation === "laterCharge" || isMerchantInitiated(fields),
  };
}

const DETAILS = {
  amount: { rule: "payment.no-amount", example: "1999 or 19.99" },
  currency: { rule: "payment.no-currency", example: "USD or 840" },
  version: { rule: "payment.no-version", example: "2.2.0" },
  transStatus: { rule: "payment.no-trans-status", example: "Y" },
};

export function notChecked({ fields }: GatewayRequest, wanted: keyof typeof DETAILS): Finding {
  const { rule, example } = DETAILS[wanted];
  const named = fieldsMeaning(fields, wanted);
  const why =
    named.length === 0
      ? {
          message: `The gateway found no ${wanted}, so it was not checked. It saw these names: ${namesIn(fields)}.`,
          actual: NOTHING,
          fix: `Send the ${wanted}. Is it under another name? ${howToMap(wanted)}`,
        }
      : {
          message: `The gateway cannot tell the ${wanted}, so it was not checked. It looked at these fields: ${namesIn(named)}.`,
          actual: named.length === 1 ? "a value that cannot be read" : "values that differ, or cannot be read",
          fix: `Send one ${wanted}, or say which field counts. ${howToMap(wanted)}`,
        };
  return warning(rule, `Payment.${wanted}`, { ...why, expected: `one ${wanted}, such as ${example}` });
}

/** A value that the judge missed may have been there, under a name that we do not know. */
function explainMissed({ fields }: GatewayRequest, findings: Finding[]): Finding[] {
  const missed = findings.find((each) => isError(each) && each.field.startsWith("Outcome.") && each.actual === NOTHING);
  if (!missed) return [];
  const wanted = missed.field.replace("Outcome.", "").replace("authenticationValue", "cavv");
  return [
    warning("acquirer.names", `Authorization.${wanted}`, {
      message: `The acquirer found no ${wanted}. It saw these names: ${namesIn(fields)}.`,
      actual: NOTHING,
      expected: wanted,
      fix: `Is it one of them? ${howToMap(wanted)}`,
    }),
  ];
}

interface Judged {
  entry: LedgerEntry;
  findings: Finding[];
  deliberate?: string;
}

function judgeOwnPayment(
  request: GatewayRequest,
  purchase: Attempt,
  sent: Authorization,
  usual: GatewayResult,
): Judged {
  const terms = termsOf(purchase);
  const [wasPaid, isRetry] = [isKnownAsPaid(purchase), authorizationsOf(purchase).length > 0];
  const findings = applyOutcome(request.simulator.clock, purchase, sent);
  findings.push(...checkSchemeAuthorization(request.simulator, purchase, sent, "gateway"));
  findings.push(...explainMissed(request, findings));
  if (isVerification(terms, authenticationOf(purchase, sent), sent)) {
    const entry = newPayment("verification", usual, terms, sent);
    return { entry, findings: findings.filter(({ rule }) => rule !== "outcome.non-payment") };
  }
  if (wasSoftDeclined(purchase)) findings.push(SAME_AUTHENTICATION);
  if (terms.money && !wasPaid) {
    const lacking = [
      ...(amountOf(terms, sent) ? [] : ["amount" as const]),
      ...(sent.currency ? [] : ["currency" as const]),
    ];
    findings.push(
      ...raisedIfNeeded(
        terms,
        lacking.map((wanted) => notChecked(request, wanted)),
      ),
    );
  }
  // These two may be left out, so only fields that contradict each other are worth a word.
  for (const wanted of ["version", "transStatus"] as const)
    if (!sent[wanted] && candidateFields(request.fields, wanted).length > 1) findings.push(notChecked(request, wanted));
  meet(purchase, "authorization");
  const planned = terms.gateway?.answer;
  const played = isRetry && (planned === "lost" || planned === "unavailable") ? undefined : planned;
  const entry = newPayment("authorization", played && played !== "lost" ? RESULTS[played] : usual, terms, sent);
  if (played === "lost") entry.isAnswerLost = true;
  return { entry, findings, deliberate: played ? PLAYED[played] : undefined };
}

function judgeLaterCharge(purchase: Attempt, sent: Authorization, result: GatewayResult): Judged {
  if (!hasOwnOutcome(purchase)) purchase.outcome = "authorized";
  meet(purchase, "authorization");
  meet(purchase, "later-charge");
  const unit = purchase.payments.some((each) => each.isInMajorUnits) ? "major" : undefined;
  const entry = newPayment("later-charge", result, {}, { ...sent, amountRules: { unit, ...sent.amountRules } });
  return { entry, findings: checkLaterCharge(sent) };
}

async function authorizePurchase(
  request: GatewayRequest,
  { purchase, doubt }: Match,
  asSent: Authorization,
): Promise<Response> {
  const { simulator, settings } = request;
  const isToken = !asSent.pan || (hasNetworkToken(request) && !isSameCard(asSent.pan, purchase.card ?? ""));
  const sent = isToken ? { ...asSent, pan: purchase.card ?? "" } : asSent;
  const usual = declinesAll(settings) ? "declined" : "approved";
  const { attempt, entry, isForSavedCard, answer } = await judging(simulator, purchase, async (attempt) => {
    const [wasPaid, awaitedCharge] = [isKnownAsPaid(attempt), isOpen(attempt, "later-charge")];
    const isLater = isLaterCharge(attempt, sent);
    const { entry, findings, deliberate } = isLater
      ? judgeLaterCharge(attempt, sent, usual)
      : judgeOwnPayment(request, attempt, sent, usual);
    findings.push(...noteDoubt(attempt, doubt));
    if (isToken) noteNotProved(attempt, "card");
    enter(request, attempt, entry);
    addLedgerKey(attempt, "tokenDigest", tokenDigestOf(request));
    // This finding is the attempt's alone, since a void may yet lift it.
    if (!wasPaid && standingPayments(attempt) > 1) addFindings(attempt, [DOUBLE_CHARGE]);
    const is3ri = termsOf(attempt).gateway?.follows === "saved-card" && entry.operation === "authorization";
    const remarks = { findings, deliberate, isLost: entry.isAnswerLost };
    const answer = await answerWith(request, attempt, replyTo(entry, attempt.card), remarks);
    return { attempt, entry, isForSavedCard: is3ri || (isLater && !awaitedCharge), answer };
  });
  if (isForSavedCard) await noteOnSavedCard(simulator, attempt);
  if (entry.operation === "authorization") await applyToSameOrder(simulator, attempt, sent);
  return answer;
}

export function authorize(request: GatewayRequest): Promise<Response> {
  const sent = sentIn(request);
  const found = findPurchase(request, sent);
  const isExemption = triesExemption(request, sent, found);
  const match = isExemption ? undefined : found;
  return (
    replay(request, match?.purchase) ??
    (match ? authorizePurchase(request, match, sent) : authorizeWithNoPurchase(request, sent, isExemption))
  );
}

/** Whether an authorization with no card and no proof names a payment, and so must be some other operation. */
export function namesPaymentOnly({ values, fields, operation }: GatewayRequest): boolean {
  const { pan, cavv, eci, xid, dsTransID, threeDSServerTransID } = values;
  return (
    operation === "authorization" &&
    !(pan || cavv || eci || xid || dsTransID || threeDSServerTransID) &&
    !isMerchantInitiated(fields)
  );
}
