// Picks the card, the money and the 3-D Secure values out of a gateway call.

import { NOTHING, shorten } from "../../common/finding.js";
import { isUuid } from "../../common/uuid.js";
import { HIDDEN } from "../../masking/masker.js";
import { currencyLetters, exponentOf, readAmount } from "../../verdict/money.js";
import { type Field, nameOf, Unreadable } from "./fields.js";
import { isCopyOfPurchase, type NamedField } from "./names.js";

/** With two of one of these, the call cannot be judged. */
const ESSENTIAL = {
  pan: "card number",
  eci: "ECI",
  cavv: "cryptogram",
  xid: "xid",
  dsTransID: "dsTransID",
  threeDSServerTransID: "threeDSServerTransID",
};
/** With two of one of these, it is not checked. The currency comes first, since the amount is read by it. */
const DETAILS = ["currency", "amount", "version", "transStatus"] as const;

type Essential = keyof typeof ESSENTIAL;
export type Judged = Essential | (typeof DETAILS)[number];

export interface Found {
  values: Partial<Record<Judged, string>>;
  /** Every order reference. A gateway may take several, such as the order's and the request's own. */
  orders: string[];
  /** The fields that the values came from, each with its value as it may be stored. */
  sources: Map<Field, string>;
}

const LONGEST_VALUE = 200;
const MOST_ORDERS = 4;

export const namesIn = (fields: Field[]): string =>
  shorten([...new Set(fields.map(nameOf))].join(", "), 450) || NOTHING;

export const howToMap = (wanted: string, name: string = "its.name"): string =>
  `Name it in the scenario file (--scenarios), as acquirer: { fields: { ${wanted}: ${name} } }.`;

export const fieldsMeaning = (fields: NamedField[], meaning: NamedField["meaning"]): NamedField[] =>
  fields.filter((field) => field.meaning === meaning && field.value !== "");

/** Undefined where the value cannot be what is wanted. */
function tidy(wanted: Judged, whole: string): string | undefined {
  const value = whole.slice(0, LONGEST_VALUE);
  if (wanted === "pan") return /^\d{13,19}$/.exec(value.replace(/[\s-]/g, ""))?.[0];
  // Some gateways write a refund as a negative amount.
  if (wanted === "amount") return /^\+?(-?\d[\d., ']*)$/.exec(value)?.[1];
  if (wanted === "currency") return currencyLetters(value);
  if (wanted === "version") return /^[12](\.\d){0,3}$/.exec(value)?.[0];
  if (wanted === "transStatus") return /^[A-Z]$/.exec(value.toUpperCase())?.[0];
  if (wanted === "eci" && /^0{0,2}\d$/.test(value)) return `0${value.at(-1)}`;
  // Shops do mix up CAVV and CVV. Such a value is wrong in any case, and must not be quoted.
  return /^\d{3,4}$/.test(value) ? HIDDEN : value;
}

function ambiguous(wanted: Essential, candidates: Field[]): Unreadable {
  return new Unreadable("acquirer.ambiguous", `Authorization.${wanted}`, {
    message: `The acquirer will not guess the ${ESSENTIAL[wanted]}: these fields differ: ${namesIn(candidates)}.`,
    actual: namesIn(candidates),
    expected: `one ${ESSENTIAL[wanted]}`,
    fix: `Send one, or say which counts. ${howToMap(wanted, candidates.map(nameOf)[0])}`,
  });
}

/** What is charged counts. A copy of what was authenticated counts only where there is nothing else. */
function chargedIn(fields: NamedField[]): NamedField[] {
  const charged = fields.filter((field) => !isCopyOfPurchase(field));
  return charged.length > 0 ? charged : fields;
}

/** Spellings of one amount, such as 1999 and 19.99, count as one. Beside one that cannot be read, none is sure. */
function distinctAmounts(fields: NamedField[], currency: string | undefined): (string | undefined)[] {
  const texts = chargedIn(fieldsMeaning(fields, "amount"))
    .filter(({ value }) => /\d/.test(value))
    .map(({ value }) => tidy("amount", value));
  if (texts.includes(undefined)) return [];
  const exponent = exponentOf(currency);
  // The spelling with a decimal mark leaves no doubt about the unit, so it is the one that is kept.
  const hasMark = (text: string = ""): number => Number(/[.,]/.test(text));
  const sorted = texts.sort((one, other) => hasMark(one) - hasMark(other));
  return [...new Map(sorted.map((text) => [readAmount(text, exponent, undefined)?.amount ?? text, text])).values()];
}

/** A version's first part, such as 2 beside 2.2.0, is no other version. */
function distinctValues(wanted: Judged, candidates: NamedField[]): (string | undefined)[] {
  const values = [...new Set(candidates.map((field) => tidy(wanted, field.value)))];
  if (wanted !== "version") return values;
  return values.filter((value) => !values.some((other) => other?.startsWith(`${value}.`)));
}

export function candidateFields(fields: NamedField[], wanted: Judged): NamedField[] {
  const fitting = (meaning: NamedField["meaning"]): NamedField[] =>
    fieldsMeaning(fields, meaning).filter(({ value }) => tidy(wanted, value) !== undefined);
  if (wanted === "amount" || wanted === "currency")
    return chargedIn(fieldsMeaning(fields, wanted)).filter(({ value }) => tidy(wanted, value) !== undefined);
  const usual = fitting(wanted);
  const all = wanted === "pan" && usual.length === 0 ? fitting("maybe-pan") : usual;
  const ofCard = all.filter(({ isOfNetworkToken }) => !isOfNetworkToken);
  return wanted in ESSENTIAL && ofCard.length > 0 ? ofCard : all;
}

/** Throws `Unreadable` where the card or a part of the proof has more than one candidate. */
export function findValues(fields: NamedField[]): Found {
  const values: Found["values"] = {};
  const sources = new Map<Field, string>();
  for (const wanted of [...(Object.keys(ESSENTIAL) as Essential[]), ...DETAILS]) {
    const candidates = candidateFields(fields, wanted);
    const [value, other] =
      wanted === "amount" ? distinctAmounts(fields, values.currency) : distinctValues(wanted, candidates);
    if (other && wanted in ESSENTIAL) throw ambiguous(wanted as Essential, candidates);
    if (!value || other) continue;
    values[wanted] = value;
    for (const field of candidates)
      sources.set(field, wanted === "currency" && value.length === 3 ? field.value : value);
  }
  // A name that says "order" goes before a plain "reference".
  const isOrders = (field: Field): number => Number(/order/i.test(field.path.slice(-2).join("")));
  const orders = fieldsMeaning(fields, "order")
    .slice(0, MOST_ORDERS)
    .sort((one, other) => isOrders(other) - isOrders(one));
  for (const field of orders) sources.set(field, field.value.slice(0, LONGEST_VALUE));
  const { xid } = values;
  // A gateway that is older than EMV takes the dsTransID where it took the xid.
  const moved = xid && isUuid(xid) ? { xid: undefined, dsTransID: values.dsTransID ?? xid } : {};
  return { values: { ...values, ...moved }, orders: orders.map(({ value }) => value.slice(0, LONGEST_VALUE)), sources };
}
