import { isIP } from "node:net";
import { isObject } from "./http.js";
import type { Message, Problem } from "./types.js";

/** Reports the Erro code of a bad value, with the path of the field. */
export type Format = (value, path: string, report: (code: string, path: string) => void) => void;
export type Field = { format: Format; required?: boolean };
/** A false entry is a field that this version, channel or category does not have. */
export type Fields = Record<string, Field | Format | false>;

export const required = (format: Format, when = true): Field => ({ format, required: when });

export const satisfies =
  (test: (value) => boolean): Format =>
  (value, path, report) => {
    if (!test(value)) report("203", path);
  };
const string = (test: (value: string) => boolean) => satisfies((value) => typeof value === "string" && test(value));
const length = (value: string) => [...value].length;

export const text = (max: number, min = 1) => string((value) => length(value) >= min && length(value) <= max);
export const matching = (pattern: RegExp) => string((value) => pattern.test(value));
export const digits = (min: number, max = min, low = 0, high = Number.POSITIVE_INFINITY) =>
  string((value) => new RegExp(`^\\d{${min},${max}}$`).test(value) && +value >= low && +value <= high);
export const oneOf = (...values: string[]) => string((value) => values.includes(value));
export const url = (max: number) =>
  string((value) => length(value) <= max && /^https?:\/\/\S+$/i.test(value) && URL.canParse(value));
export const json = (max: number) => satisfies((value) => isObject(value) && length(JSON.stringify(value)) <= max);
export const boolean = satisfies((value) => typeof value === "boolean");
export const uuid = matching(/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i);
export const ip = string((value) => isIP(value) > 0);
export const email = string((value) => length(value) <= 254 && /^.+@[^@\s]+$/.test(value));

/** YYYYMMDD, then hours, minutes and seconds as far as `size` goes. */
export const date = (size: number) =>
  string((value) => {
    if (value.length !== size || !/^\d+$/.test(value)) return false;
    const iso = value.padEnd(14, "0").replace(/(....)(..)(..)(..)(..)(..)/, "$1-$2-$3T$4:$5:$6.000Z");
    return new Date(iso).toJSON() === iso;
  });

/** Two-digit codes from 01 to `last`, and the schemes' own from 80. The rest are reserved, which is 207. */
export const codes =
  (last: number, schemes = true): Format =>
  (value, path, report) => {
    if (typeof value !== "string" || !/^\d\d$/.test(value) || value === "00") report("203", path);
    else if (+value >= 80 && !schemes) report("203", path);
    else if (+value > last && +value < 80) report("207", path);
  };

const isoCode =
  (barred: (code: number) => boolean): Format =>
  (value, path, report) => {
    if (typeof value !== "string" || !/^\d{3}$/.test(value)) report("203", path);
    else if (+value === 0 || barred(+value)) report("304", path);
  };
export const country = isoCode((code) => code > 900);
export const currency = isoCode((code) => code === 999 || (code >= 955 && code <= 964));

export const list =
  (item: Format, max: number): Format =>
  (value, path, report) => {
    if (!Array.isArray(value) || value.length < 1 || value.length > max) return report("203", path);
    if (new Set(value.map((each) => JSON.stringify(each))).size < value.length) report("repeated item", path);
    for (const each of value) item(each, path, report);
  };

export const object =
  (fields: Fields): Format =>
  (value, path, report) => {
    if (!isObject(value)) return report("203", path);
    for (const [name, entry] of Object.entries(fields)) {
      if (!entry) continue;
      const field = typeof entry === "function" ? { format: entry } : entry;
      const inner = path ? `${path}.${name}` : name;
      const empty = value[name] === null || value[name] === "";
      if (field.required && (empty || value[name] === undefined)) report("201", inner);
      else if (empty) report("203", inner);
      else if (value[name] !== undefined) field.format(value[name], inner, report);
    }
  };

/** Every bad field of a message. Code 207 and the rule against repeated items came with 2.3.1. */
export function checkFields(message: Message, fields: Fields, version: string): Problem[] {
  const problems: Problem[] = [];
  const latest = version === "2.3.1";
  object(fields)(message, "", (code, detail) => {
    if (code !== "repeated item") problems.push({ code: code === "207" && !latest ? "203" : code, detail });
    else if (latest) problems.push({ code: "204", detail });
  });
  return problems;
}

/** An Erro has one code, so this picks the gravest and names all of its fields. */
export function gravest(problems: Problem[]): Problem | undefined {
  for (const code of ["204", "201", "203", "207", "202", "304", "301"]) {
    const details = new Set(problems.filter((problem) => problem.code === code).map(({ detail }) => detail));
    if (details.size) return { code, detail: [...details].join(",") };
  }
}

/** The keys that valid JSON has twice in one object, which JSON.parse hides. */
export function repeatedKeys(source: string): string[] {
  const repeated: string[] = [];
  const open: { keys: Set<string>; last?: string }[] = [];
  for (const [token, quoted, colon] of source.matchAll(/("(?:[^"\\]|\\.)*")(\s*:)?|[{}]/g)) {
    if (token === "{") open.push({ keys: new Set() });
    else if (token === "}") open.pop();
    else if (colon) {
      const current = open[open.length - 1];
      const key = JSON.parse(quoted);
      current.last = key;
      if (current.keys.has(key)) repeated.push(open.map(({ last }) => last).join("."));
      current.keys.add(key);
    }
  }
  return repeated;
}
