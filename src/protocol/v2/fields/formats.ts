import { isHttpUrl } from "../../../common/urls.js";
import type { ArrayFormat, Format, ObjectFormat, Table, TextFormat } from "./rule.js";

export function matching(pattern: RegExp, expected: string): TextFormat {
  return { kind: "string", expected, accepts: (value) => pattern.test(value) };
}

export function advised(format: TextFormat, advise: TextFormat["advise"]): TextFormat {
  return { ...format, advise: (value) => advise?.(value) ?? format.advise?.(value) };
}

export function text(longest: number, shortest: number = 1): TextFormat {
  const expected = `${shortest === longest ? "" : `${shortest} to `}${longest} characters`;
  return { kind: "string", expected, longest, accepts: (value) => shortest === 1 || [...value].length >= shortest };
}

export function digits(fewest: number, most: number = fewest): TextFormat {
  const expected = fewest === most ? `${most} digit${most > 1 ? "s" : ""}` : `${fewest} to ${most} digits`;
  return matching(new RegExp(`^\\d{${fewest},${most}}$`), expected);
}

/** A number in a string, which has `width` digits if that is given. */
export function between(least: number, greatest: number, width?: number): TextFormat {
  const shape = width ? digits(width) : digits(1, String(greatest).length);
  const pad = (number: number | string): string => String(number).padStart(width ?? 0, "0");
  const accepts = (value: string): boolean =>
    shape.accepts?.(value) === true && Number(value) >= least && Number(value) <= greatest;
  const advise = (value: string): string | undefined =>
    accepts(pad(value)) ? `Pad it with zeros: "${pad(value)}".` : undefined;
  return { kind: "string", expected: `${pad(least)} to ${pad(greatest)}`, accepts, advise };
}

export function oneOf(...values: string[]): TextFormat {
  return {
    kind: "string",
    expected: values.length > 2 ? `one of ${values.join(", ")}` : values.join(" or "),
    accepts: (value) => values.includes(value),
    advise: (value) => {
      const meant = values.find((each) => each.toLowerCase() === value.trim().toLowerCase());
      return meant && `Send exactly "${meant}".`;
    },
  };
}

/** Two-digit codes. Each item is one code, or the first and the last of a run. */
export function codes(...runs: (number | [number, number])[]): TextFormat {
  const pairs = runs.map((run): [number, number] => (typeof run === "number" ? [run, run] : run));
  const pad = (code: number): string => String(code).padStart(2, "0");
  const isCode = (value: string): boolean => /^\d\d$/.test(value);
  const accepts = (value: string): boolean =>
    isCode(value) && pairs.some(([first, last]) => Number(value) >= first && Number(value) <= last);
  return {
    kind: "string",
    expected: pairs.map(([first, last]) => (first === last ? pad(first) : `${pad(first)} to ${pad(last)}`)).join(", "),
    accepts,
    isReserved: isCode,
    advise: (value) => (accepts(`0${value}`) ? `Send two digits: "0${value}".` : undefined),
  };
}

/** The codes that each Directory Server may define for itself. */
export const SCHEME_CODES: [number, number] = [80, 99];

/** The usual list: 01 up to `last`, and the Directory Server's own. */
export const codesTo = (last: number): TextFormat => codes([1, last], SCHEME_CODES);

export function url(longest: number): TextFormat {
  return {
    kind: "string",
    expected: `a full http or https URL of up to ${longest} characters`,
    longest,
    accepts: isHttpUrl,
    advise: (value) => {
      if (isHttpUrl(value)) return "Shorten the URL: keep long state on your server, under a short key.";
      if (/^https?%3A/i.test(value)) return "Send the URL as it is, not URL-encoded.";
      return /^https?:\/\/.*\s/is.test(value) ? "Take the whitespace out, or write a space as %20." : undefined;
    },
  };
}

export const YES: TextFormat = oneOf("Y");
export const YES_NO: TextFormat = oneOf("Y", "N");
export const ANY_TEXT: TextFormat = { kind: "string", expected: "text" };
export const VERSION: TextFormat = { ...matching(/^\d+\.\d+\.\d+$/, "a version such as 2.2.0"), longest: 8 };
export const BOOLEAN: Format = { kind: "boolean" };
export const TRUE: Format = { kind: "boolean", onlyTrue: true };

export function base64url(longest?: number): TextFormat {
  const advise = (value: string): string | undefined =>
    /[+/]/.test(value) ? "Use base64url, which has - and _ in place of + and /." : undefined;
  return { ...matching(/^[\w-]+={0,2}$/, "base64url"), longest, advise };
}

export const object = (members?: Table, longest?: number): ObjectFormat => ({ kind: "object", members, longest });
export const freeObject = (longest?: number): ObjectFormat => object(undefined, longest);
export const array = (item: Format, most: number): ArrayFormat => ({ kind: "array", item, most });
