// Tells which operation a gateway call asks for.

import type { AcquirerSettings, OperationName } from "../../scenarios/acquirer.js";
import type { Field } from "./fields.js";
import { Unreadable } from "./fields.js";
import type { Found } from "./find.js";
import { howToMap, namesIn } from "./find.js";
import type { NamedField } from "./names.js";
import { list } from "./names.js";

const USUAL_WORDS: Partial<Record<OperationName, string[]>> = {
  capture: ["capture", "captures", "settle", "completion"],
  void: ["void", "voids", "cancel", "cancels", "reversal", "reversals"],
  refund: ["refund", "refunds", "credit"],
};
const READING_METHODS = ["GET", "HEAD", "OPTIONS", "TRACE"];

const YES = list("true 1 y yes");
const BY_THE_MERCHANT = list("recurring offsession contauth merchant merchantinitiated mit unscheduled");

export const HOW_TO_MAP_OPERATION =
  "If it is no authorization, give its path segment or its type in the scenario file (--scenarios), as acquirer: { operations: { capture: [word] } }, or under void, refund, enquiry or other.";

const wordOf = (text: string): string =>
  text
    .slice(0, 100)
    .toLowerCase()
    .replace(/[\s_-]/g, "");

function byWord(words: AcquirerSettings["operations"] = {}): Map<string, OperationName> {
  const entries = Object.entries(words) as [OperationName, string[]][];
  return new Map(entries.flatMap(([operation, each]) => each.map((word) => [wordOf(word), operation] as const)));
}

function twoOperations(fields: Field[], operations: OperationName[]): Unreadable {
  return new Unreadable("payment.operation", "Payment.operation", {
    message: `The gateway will not guess the operation: these fields say ${operations.join(" and ")}: ${namesIn(fields)}.`,
    actual: operations.join(", "),
    expected: "one operation",
    fix: `Say which field counts. ${howToMap("operation")}`,
  });
}

/** By the value of a field such as `type`, or by a field's name where the user has given that as a word. */
function toldByFields(
  fields: NamedField[],
  own: Map<string, OperationName>,
  all: typeof own,
): OperationName | undefined {
  const told = (field: NamedField): OperationName | undefined =>
    (field.meaning === "operation" ? all.get(wordOf(field.value)) : undefined) ??
    (own.size === 0 || field.value === "false"
      ? undefined
      : field.path.map((part) => own.get(wordOf(part))).findLast(Boolean));
  const telling = fields.filter(told);
  const operations = [...new Set(telling.flatMap((field) => told(field) ?? []))];
  if (operations.length > 1) throw twoOperations(telling, operations);
  return operations[0];
}

export function operationOf(
  method: string,
  segments: string[],
  fields: NamedField[],
  { values }: Found,
  { operations }: AcquirerSettings,
): OperationName {
  const own = byWord(operations);
  const all = new Map([...byWord(USUAL_WORDS), ...own]);
  const byPath = segments.map((segment) => all.get(wordOf(segment))).findLast(Boolean);
  const byFields = toldByFields(fields, own, all);
  // GET /payments/{id}/refunds only lists them.
  if (READING_METHODS.includes(method) && !values.pan && !values.cavv) return byFields ?? "enquiry";
  const told = (byPath === "authorization" ? byFields : undefined) ?? byPath ?? byFields;
  return told ?? (method === "DELETE" ? "void" : "authorization");
}

export function isMerchantInitiated(fields: NamedField[]): boolean {
  return fields.some(({ meaning, value }) =>
    meaning === "merchantInitiated"
      ? YES.has(wordOf(value)) || BY_THE_MERCHANT.has(wordOf(value))
      : meaning === "operation" && BY_THE_MERCHANT.has(wordOf(value)),
  );
}
