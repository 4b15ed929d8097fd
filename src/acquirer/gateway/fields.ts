import { error, type Finding } from "../../common/finding.js";
import { LIMITS } from "../../common/limits.js";
import { HIDDEN } from "../../masking/edits.js";

export type Format = "JSON" | "form" | "XML";

/** One value of a gateway call, in whichever format it came. */
export interface Field {
  path: string[];
  value: string;
  /** Set within a JSON array or a repeated XML element: the outermost one's path (empty at the top), and the item's place. */
  item?: { array: string; index: number };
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
    message: `The acquirer cannot read the request: ${problem}.`,
    actual: "(not kept)",
    expected: "JSON, a form or XML",
    fix: "Post the request as well-formed JSON, as a form or as XML.",
  });
}

export function requireWithinLimits(count: number, depth: number): void {
  if (depth > LIMITS.nesting) throw notWellFormed(`it is nested over ${LIMITS.nesting} deep`);
  if (count > LIMITS.elements) throw notWellFormed(`it has over ${LIMITS.elements} parts`);
}

const LONGEST_NAME = 64;
/** Only the end of a path tells what a value is. */
export const MOST_PARTS = 8;

const PLAIN_NAME = /^[\p{L}\p{N}\p{M}_$@.[\]-]+(?:[ :][\p{L}\p{N}\p{M}_$@.[\]-]+){0,3}$/u;

/** A name as a part of a path. In a broken body a value may pass for a name, so long numbers are taken out. */
export const partOf = (name: string): string => (name.length > LONGEST_NAME ? HIDDEN : name.replace(/\d{3,}/g, "#"));

/** Splits `card[number]` and `card.number` alike. Text that is no name, such as a document with a key in it, is hidden. */
export function pathOf(name: string): string[] {
  if (name.length > MOST_PARTS * LONGEST_NAME || (name && !PLAIN_NAME.test(name))) return [HIDDEN];
  return name
    .split(/[.[\]]+/)
    .filter(Boolean)
    .slice(-MOST_PARTS)
    .map(partOf);
}

export const nameOf = ({ path }: Field): string => path.slice(-MOST_PARTS).join(".");

/** The fields whose path ends in this name or dotted path, in any letter case. */
export function fieldsAt<Each extends Field>(fields: Each[], name: string): Each[] {
  const end = pathOf(name.toLowerCase());
  const matches = (path: string[]): boolean =>
    end.every((part, index) => path[path.length - end.length + index]?.toLowerCase() === part);
  return end.length > 0 ? fields.filter(({ path }) => matches(path)) : [];
}
