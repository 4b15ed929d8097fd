import type { Attempt } from "../verdict/attempt.js";
import type { LedgerEntry } from "../verdict/ledger.js";
import { isPayment, stands } from "../verdict/ledger.js";

/** An entry of the ledger as the API gives it. */
export interface PaymentSummary extends Pick<LedgerEntry, "id" | "operation" | "result" | "exponent"> {
  at: string;
  /** In minor units. */
  amount: number | null;
  currency: string | null;
  order: string | null;
  version: string | null;
  transStatus: string | null;
  /** Null for a capture, a void and a refund. */
  stands: boolean | null;
  answerLost: boolean;
}

export function summarizePayments(attempt: Attempt): PaymentSummary[] {
  return attempt.payments.map((entry) => {
    const { id, operation, result, exponent, amount = null, currency = null, order = null } = entry;
    const { version = null, transStatus = null, isAnswerLost: answerLost = false } = entry;
    return {
      ...{
        id,
        operation,
        at: new Date(entry.at).toISOString(),
        amount,
        exponent,
        currency,
        order,
        version,
        transStatus,
      },
      ...{ result, stands: isPayment(entry) ? stands(attempt, entry) : null, answerLost },
    };
  });
}
