import { error, type Finding } from "../../common/finding.js";
import { LIMITS } from "../../common/limits.js";

export type Format = "JSON" | "form" | "XML";

/** One value of a gateway call, in whichever format it came. */
export interface Field {
  path: string[];
  value: string;
}

/** A call that cannot be judged. Its finding never quotes the body, which may hold a security code. */
export class Unreadable extends Error {
  readonly finding: Finding;

  constructor(rule: string, field: string, why: Pick<Finding, "message" | "actual" | "expected" | "fix">) {
    super(why.message);
    this.finding = error(rule, field, why);
  }
}

export function notWellFormed(problem: string): Unreadable {
  return new Unreadable("acquirer.unreadable", "Body", {
    message: `The acquirer cannot read the authorization: ${problem}.`,
    actual: "(not kept)",
    expected: "JSON, a form or XML",
    fix: "Post the authorization as well-formed JSON, as a form or as XML.",
  });
}

export function requireWithinLimits(count: number, depth: number): void {
  if (depth > LIMITS.nesting) throw notWellFormed(`it is nested over ${LIMITS.nesting} deep`);
  if (count > LIMITS.elements) throw notWellFormed(`it has over ${LIMITS.elements} parts`);
}

const LONGEST_NAME = 64;
/** Only the end of a path tells what a value is. */
export const MOST_PARTS = 8;

/** A name as a part of a path. In a broken body a value may pass for a name, so long numbers are taken out. */
export const partOf = (name: string | number): string =>
  String(name)
    .slice(0, LONGEST_NAME)
    .replace(/\d{3,}/g, "#");

/** Splits `card[number]` and `card.number` alike. */
export const pathOf = (name: string): string[] =>
  name
    .slice(-MOST_PARTS * LONGEST_NAME)
    .split(/[.[\]]+/)
    .filter(Boolean)
    .slice(-MOST_PARTS)
    .map(partOf);

export const nameOf = ({ path }: Field): string => path.slice(-MOST_PARTS).join(".");

/** The fields whose path ends in this name or dotted path, in any letter case. */
export function fieldsAt(fields: Field[], name: string): Field[] {
  const end = pathOf(name.toLowerCase());
  const matches = (path: string[]): boolean =>
    end.every((part, index) => path[path.length - end.length + index]?.toLowerCase() === part);
  return end.length > 0 ? fields.filter(({ path }) => matches(path)) : [];
}
