import type { PaymentSummary } from "../reports/payments.js";
import { summarizePayments } from "../reports/payments.js";
import type { Attempt } from "../verdict/attempt.js";
import { formatAmount } from "../verdict/money.js";

export interface PaymentRow extends PaymentSummary {
  /** Such as "19.99 USD". */
  sum: string;
}

/** The data of views/parts/payments.eta. */
export function paymentRowsOf(attempt: Attempt): PaymentRow[] {
  return summarizePayments(attempt).map((each) => ({
    ...each,
    sum:
      each.amount === null
        ? (each.currency ?? "")
        : formatAmount(each.amount, each.exponent, each.currency ?? undefined),
  }));
}
