import { error, type Finding } from "../../../common/finding.js";
import type { Format, TextFormat } from "../fields/rule.js";
import { isFields, type Json, quote } from "../message.js";

export function expectedOf(format: Format): string {
  switch (format.kind) {
    case "string":
      return format.expected;
    case "boolean":
      return format.onlyTrue ? "true" : "true or false";
    case "array":
      return `an array of 1 to ${format.most} items, each ${expectedOf(format.item)}`;
    case "object":
      return format.orString ? "an object or a string" : "an object";
  }
}

export function kindOf(value: Json): string {
  if (value === null) return "null";
  return Array.isArray(value) ? "array" : typeof value;
}

export const withArticle = (kind: string): string =>
  kind === "null" ? kind : `${/^[aeiou]/.test(kind) ? "an" : "a"} ${kind}`;

/** In characters, of which JavaScript counts some twice. */
const isOver = (text: string, longest: number = Number.POSITIVE_INFINITY): boolean =>
  text.length > 2 * longest || (text.length > longest && [...text].length > longest);

function isAccepted(format: TextFormat, text: string): boolean {
  return !isOver(text, format.longest) && format.accepts?.(text) !== false && format.isListed?.(text) !== false;
}

function typeAdvice(format: Format, value: Json): string {
  if (format.kind === "array" && kindOf(value) === format.item.kind)
    return "Wrap the value in [ ], even if it is alone.";
  if (Array.isArray(value) && value.every((item) => kindOf(item) === format.kind))
    return "Send one value, with no [ ].";
  if (format.kind === "string" && typeof value === "number") {
    const zeros = ["", "0", "00", "000", "0000"].find((each) => isAccepted(format, each + value));
    if (zeros) return `Send a string, which keeps its leading zeros: "${zeros}${value}". No field is a JSON number.`;
    return zeros === "" ? "Put the value in quotes. No field is a JSON number." : `Send a string: ${format.expected}.`;
  }
  if (format.kind === "string" && typeof value === "boolean" && isAccepted(format, value ? "Y" : "N")) {
    return `Send "${value ? "Y" : "N"}".`;
  }
  if (format.kind === "boolean") return `Send ${expectedOf(format)}, with no quotes.`;
  if (format.kind !== "string" && typeof value === "string" && /^\s*[{[]/.test(value)) {
    return `Send the ${format.kind} itself, not a string that holds its JSON.`;
  }
  return `Send ${format.kind === "string" ? "a string: " : ""}${expectedOf(format)}.`;
}

function tooLong(path: string, text: string, longest: number, expected: string, advice?: string): Finding {
  return error("field.length", path, {
    message: `${path} has ${[...text].length} characters, and may have ${longest}.`,
    actual: text,
    expected,
    fix: advice ?? `Send at most ${longest} characters.`,
  });
}

function checkText(format: TextFormat, text: string, path: string): Finding | undefined {
  if (isAccepted(format, text)) return undefined;
  const { expected, longest } = format;
  const advice =
    text.trim() && isAccepted(format, text.trim()) ? "Trim the whitespace around the value." : format.advise?.(text);
  if (longest && isOver(text, longest)) return tooLong(path, text, longest, expected, advice);
  const found = (rule: string, problem: string): Finding =>
    error(rule, path, { message: `${path} ${problem}.`, actual: text, expected, fix: advice ?? `Send ${expected}.` });
  if (format.accepts?.(text) !== false)
    return found("field.iso", "is not a code of the ISO list that may be used here");
  if (format.isReserved?.(text)) return found("field.reserved", "is a code that this version does not define");
  return found("field.format", "has a value that is not allowed");
}

/** Judges a value itself, and nothing that it holds. */
export function checkValue(format: Format, value: Json, path: string): Finding | undefined {
  if (format.kind === "string" && typeof value === "string") return checkText(format, value, path);
  const expected = expectedOf(format);
  const isStringInstead = format.kind === "object" && format.orString && typeof value === "string";
  if (kindOf(value) !== format.kind && !isStringInstead) {
    return error("field.type", path, {
      message: `${path} is ${withArticle(kindOf(value))}, and must be ${withArticle(format.kind)}.`,
      actual: JSON.stringify(value),
      expected: format.kind === "string" ? `a string: ${expected}` : expected,
      fix: typeAdvice(format, value),
    });
  }
  if (format.kind === "object" && format.longest && (isFields(value) || isStringInstead)) {
    const limit = `${expected} of up to ${format.longest} characters`;
    return isOver(quote(value), format.longest) ? tooLong(path, quote(value), format.longest, limit) : undefined;
  }
  if (format.kind === "boolean" && format.onlyTrue && !value) {
    const fix = "Leave the field out, rather than send false.";
    return error("field.format", path, { message: `${path} may only be true.`, actual: "false", expected, fix });
  }
  if (format.kind === "array" && Array.isArray(value) && (value.length === 0 || value.length > format.most)) {
    return error("field.items", path, {
      message: `${path} has ${value.length} items, and may have 1 to ${format.most}.`,
      actual: value.length > 0 ? `${value.length} items` : "[]",
      expected,
      fix: value.length > 0 ? `Send at most ${format.most}.` : "Send at least one item, or no field if it is optional.",
    });
  }
  return undefined;
}
