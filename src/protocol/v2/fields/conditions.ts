import { hasValue, textsOf, valueAt } from "../message.js";
import { isAtLeast, type Version } from "../versions.js";
import type { Condition, Need } from "./rule.js";

export const always: Condition = () => ({ because: "" });

/** A field beside this one has one of these values. */
export function is(path: string, ...values: (string | boolean)[]): Condition {
  return (_context, parent) => {
    const value = valueAt(parent, path);
    return values.some((each) => each === value) ? { because: `${path} is ${value}` } : undefined;
  };
}

export function has(path: string): Condition {
  return (_context, parent) => (hasValue(valueAt(parent, path)) ? { because: `${path} is present` } : undefined);
}

export function lacks(path: string): Condition {
  return (_context, parent) => (hasValue(valueAt(parent, path)) ? undefined : { because: `${path} is absent` });
}

/** The CRes that a CReq answers had this field, with one of these values if any is given. */
export function screenHad(name: string, ...values: string[]): Condition {
  return ({ screen }) => {
    const [value] = textsOf(screen, name);
    if (value === undefined || (values.length > 0 && !values.includes(value))) return undefined;
    return { because: `the last CRes had ${name}${values.length > 0 ? ` ${value}` : ""}` };
  };
}

export const isPayment: Condition = ({ category }) =>
  category === "01" ? { because: "messageCategory is 01" } : undefined;

/** An ARes does not say its category, so out of its transaction a payment can only be suspected. */
export const mayBePayment: Condition = ({ category }) =>
  category === undefined ? { because: "the AReq was for a payment", isDoubtful: true } : undefined;

export function either(...conditions: Condition[]): Condition {
  return (context, parent) => {
    let doubtfulNeed: Need | undefined;
    for (const condition of conditions) {
      const need = condition(context, parent);
      if (need && !need.isDoubtful) return need;
      doubtfulNeed ??= need;
    }
    return doubtfulNeed;
  };
}

export function both(first: Condition, second: Condition): Condition {
  return (context, parent) => {
    const one = first(context, parent);
    const other = one && second(context, parent);
    if (!one || !other) return undefined;
    const because = [one.because, other.because].filter(Boolean).join(" and ");
    return { because, isDoubtful: one.isDoubtful || other.isDoubtful };
  };
}

export function unless(condition: Condition, ...exceptions: Condition[]): Condition {
  const isExcepted = either(...exceptions);
  return (context, parent) => (isExcepted(context, parent) ? undefined : condition(context, parent));
}

export function doubtful(condition: Condition): Condition {
  return (context, parent) => {
    const need = condition(context, parent);
    return need && { ...need, isDoubtful: true };
  };
}

export function from(version: Version, condition: Condition): Condition {
  return (context, parent) => (isAtLeast(context.version, version) ? condition(context, parent) : undefined);
}

export function before(version: Version, condition: Condition): Condition {
  return (context, parent) => (isAtLeast(context.version, version) ? undefined : condition(context, parent));
}

export const betweenDsAndAcs: Condition = ({ link }) =>
  link === "ds-acs" ? { because: "the message is between the DS and the ACS" } : undefined;
