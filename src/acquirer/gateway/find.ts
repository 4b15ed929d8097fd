// Picks the card and the 3-D Secure values out of a gateway call.
import { NOTHING, shorten } from "../../common/finding.js";
import { HIDDEN } from "../../masking/masker.js";
import type { AcquirerSettings, Wanted } from "../../scenarios/acquirer.js";
import { type Field, fieldsAt, nameOf, Unreadable } from "./fields.js";
import { meaningOf } from "./names.js";

export type Values = Partial<Record<Wanted, string>> & { pan: string };

export interface Found {
  values: Values;
  /** The fields that they came from, each with its value as it may be stored. */
  sources: Map<Field, string>;
}

const LABELS: Record<Wanted, string> = {
  pan: "card number",
  eci: "ECI",
  cavv: "cryptogram",
  xid: "xid",
  dsTransID: "dsTransID",
  threeDSServerTransID: "threeDSServerTransID",
};
const LONGEST_VALUE = 200;
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

export const namesIn = (fields: Field[]): string =>
  shorten([...new Set(fields.map(nameOf))].join(", "), 450) || NOTHING;

export const howToMap = (wanted: string, name: string = "its.name"): string =>
  `Name it in the scenario file (--scenarios), as acquirer: { fields: { ${wanted}: ${name} } }.`;

/** Undefined where the value cannot be what is wanted. */
function tidy(wanted: Wanted, value: string): string | undefined {
  if (wanted === "pan") return /^\d{13,19}$/.exec(value.replace(/[\s-]/g, ""))?.[0];
  if (wanted === "eci" && /^0{0,2}\d$/.test(value)) return `0${value.at(-1)}`;
  // Shops do mix up CAVV and CVV. Such a value is wrong in any case, and must not be quoted.
  if (/^\d{3,4}$/.test(value)) return HIDDEN;
  return value.slice(0, LONGEST_VALUE) || undefined;
}

function ambiguous(wanted: Wanted, candidates: Field[]): Unreadable {
  return new Unreadable("acquirer.ambiguous", `Authorization.${wanted}`, {
    message: `The acquirer will not guess the ${LABELS[wanted]}: these fields differ: ${namesIn(candidates)}.`,
    actual: namesIn(candidates),
    expected: `one ${LABELS[wanted]}`,
    fix: `Send one, or say which counts. ${howToMap(wanted, candidates.map(nameOf)[0])}`,
  });
}

function noCard(fields: Field[], mapped: string | undefined): Unreadable {
  const where = mapped ? `in "${mapped}"` : "under a usual name";
  return new Unreadable("acquirer.no-card", "Authorization.pan", {
    message: `The acquirer found no card number ${where}. It saw these names: ${namesIn(fields)}.`,
    actual: NOTHING,
    expected: `13 to 19 digits in ${mapped ?? "pan, cardNumber, card.number or the like"}`,
    fix: `Send the whole card number, and only authorizations, to this URL. ${howToMap("pan")}`,
  });
}

/** Throws `Unreadable` where there is no card, or more than one candidate for a value. */
export function findValues(fields: Field[], mapping: AcquirerSettings["fields"] = {}): Found {
  const meanings = fields.map(meaningOf);
  const values: Partial<Values> = {};
  const sources = new Map<Field, string>();
  for (const wanted of Object.keys(LABELS) as Wanted[]) {
    const fits = ({ value }: Field): boolean => tidy(wanted, value) !== undefined;
    const meaning = (name: string): Field[] => fields.filter((_, index) => meanings[index] === name).filter(fits);
    const mapped = mapping[wanted];
    let candidates = mapped ? fieldsAt(fields, mapped).filter(fits) : meaning(wanted);
    if (wanted === "pan" && !mapped && candidates.length === 0) candidates = meaning("maybe-pan");
    const [value, other] = new Set(candidates.map((field) => tidy(wanted, field.value)));
    if (other) throw ambiguous(wanted, candidates);
    if (!value) continue;
    values[wanted] = value;
    for (const field of candidates) sources.set(field, value);
  }
  const { pan, xid } = values;
  if (!pan) throw noCard(fields, mapping.pan);
  // A gateway that is older than EMV takes the dsTransID where it took the xid.
  const moved = xid && UUID.test(xid) ? { xid: undefined, dsTransID: values.dsTransID ?? xid } : {};
  return { values: { ...values, pan, ...moved }, sources };
}
