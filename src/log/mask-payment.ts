import type { Masker } from "../masking/masker.js";
import type { LedgerEntry } from "../verdict/ledger.js";
import { LARGEST_AMOUNT } from "../verdict/money.js";

const LONGEST_ORDER = 128;

/** A copy that may be stored. The order reference is the only free text in it, and the amount the only free number. */
export function maskPayment(entry: LedgerEntry, masker: Masker): LedgerEntry {
  const { order, amount = 0 } = entry;
  return {
    ...entry,
    order: order && masker.text(order).slice(0, LONGEST_ORDER),
    amount: amount > LARGEST_AMOUNT ? undefined : entry.amount,
  };
}
