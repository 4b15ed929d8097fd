// A JSON array, or a repeated XML element, may hold several requests.

import { LIMITS } from "../../common/limits.js";
import { notWellFormed, requireWithinLimits } from "./fields.js";
import { candidateFields, type Judged } from "./find.js";
import type { NamedField } from "./names.js";

/** Whether the fields are a payment by themselves, and no list of cards or of the basket's lines. */
function isPaymentItself(fields: NamedField[]): boolean {
  const has = (...wanted: Judged[]): boolean => wanted.some((each) => candidateFields(fields, each).length > 0);
  return has("cavv") || (has("pan", "xid", "dsTransID", "threeDSServerTransID") && has("eci", "amount"));
}

/** The fields of each request in a call. An item of an inner array has those outside the array too. */
export function splitItems(fields: NamedField[]): NamedField[][] {
  const arrays = new Map<string, Map<number, NamedField[]>>();
  for (const field of fields) {
    if (!field.item) continue;
    const { array, index } = field.item;
    const items = arrays.get(array) ?? new Map<number, NamedField[]>();
    const item = items.get(index) ?? [];
    item.push(field);
    arrays.set(array, items.set(index, item));
  }
  for (const [array, byIndex] of arrays) {
    const items = [...byIndex.values()];
    if (items.length < 2 || (array !== "" && items.filter(isPaymentItself).length < 2)) continue;
    if (items.length > LIMITS.paymentsPerCall) throw notWellFormed(`it has over ${LIMITS.paymentsPerCall} items`);
    const shared = fields.filter(({ item }) => item?.array !== array);
    requireWithinLimits(shared.length * items.length, 0);
    return items.map((item) => [...item, ...shared]);
  }
  return [fields];
}
