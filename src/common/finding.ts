/** One thing that is wrong with a message. An error fails its attempt; a warning does not. */
export interface Finding {
  severity: "error" | "warning";
  /** A stable id, such as `field.missing`. */
  rule: string;
  /** A dotted path, or the name of a form field or header. */
  field: string;
  message: string;
  actual: string;
  expected: string;
  fix: string;
}

type Explanation = Pick<Finding, "message" | "actual" | "expected" | "fix">;

/** What `actual` says of something that was not sent. */
export const NOTHING = "(nothing)";

const LONGEST_QUOTE = 200;

export function shorten(text: string, longest: number = LONGEST_QUOTE): string {
  return text.length > longest ? `${text.slice(0, longest)}… (${text.length} characters)` : text;
}

const LONGEST_PATH = 400;

/** For a path that is about to get one more step. Each value under a huge name would otherwise hold a copy of it. */
export const shortenPath = (path: string): string =>
  path.length > LONGEST_PATH ? `…${path.slice(-LONGEST_PATH / 2)}` : path;

function finding(severity: Finding["severity"], rule: string, field: string, why: Explanation): Finding {
  return {
    severity,
    rule,
    field: shorten(field),
    message: shorten(why.message, 3 * LONGEST_QUOTE),
    actual: why.actual === "" ? "(empty)" : shorten(why.actual),
    expected: shorten(why.expected),
    fix: why.fix,
  };
}

export function error(rule: string, field: string, why: Explanation): Finding {
  return finding("error", rule, field, why);
}

export function warning(rule: string, field: string, why: Explanation): Finding {
  return finding("warning", rule, field, why);
}

export function isError(candidate: Finding): boolean {
  return candidate.severity === "error";
}
