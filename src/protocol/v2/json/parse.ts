import { printParseErrorCode, visit } from "jsonc-parser";
import { error, type Finding } from "../../../common/finding.js";
import { LIMITS } from "../../../common/limits.js";
import { type Fields, type Json, pathTo, quote } from "../message.js";
import { type ParseError, syntaxError } from "./syntax.js";

export interface Parsed {
  /** As much as could be read. Of a key given twice, the last value stands, as in most parsers. */
  value: Json | undefined;
  /** Why the text is not acceptable JSON. */
  refusal?: Finding;
  /** The offset of the first error of syntax. */
  stoppedAt?: number;
  duplicates: Finding[];
}

interface Open {
  container: Fields | Json[];
  path: string;
  key: string;
}

class OverLimit extends Error {
  constructor(readonly finding: Finding) {
    super(finding.message);
  }
}

const TOO_DEEP = error("limit.nesting", "JSON", {
  message: `The JSON is nested over ${LIMITS.nesting} levels deep, so it was not read.`,
  actual: `over ${LIMITS.nesting} levels`,
  expected: "a few levels",
  fix: "Flatten the data, or look for an object that holds itself.",
});

const TOO_MANY = error("limit.elements", "JSON", {
  message: `The JSON holds over ${LIMITS.elements} values, so it was not read.`,
  actual: `over ${LIMITS.elements} values`,
  expected: "a few hundred values at most",
  fix: "Send one message, with no padding.",
});

function duplicate(path: string, first: Json, second: Json): Finding {
  return error("field.duplicate", path, {
    message: `${path} is given twice. Parsers differ in which value they keep, and most hide the other.`,
    actual: `${quote(first)}, then ${quote(second)}`,
    expected: "one value",
    fix: "Send the field once. Look for two places in the code that both write it.",
  });
}

function nextPath(open: Open | undefined): string {
  if (!open) return "";
  return pathTo(open.path, Array.isArray(open.container) ? open.container.length : open.key);
}

/** Unlike `JSON.parse`, it sees a key given twice, stops at the limits, and keeps what it can of broken text. */
export function parseJson(text: string, mostValues: number = LIMITS.elements): Parsed {
  const stack: Open[] = [];
  const twice: [path: string, first: Json, second: Json][] = [];
  let value: Json | undefined;
  let stop: ParseError | undefined;
  let count = 0;

  const add = (item: Json): void => {
    if (++count > mostValues) throw new OverLimit(TOO_MANY);
    const open = stack.at(-1);
    if (!open) value = item;
    else if (Array.isArray(open.container)) open.container.push(item);
    else {
      const first = Object.hasOwn(open.container, open.key) ? open.container[open.key] : undefined;
      if (first !== undefined && twice.length <= LIMITS.findingsPerMessage) twice.push([nextPath(open), first, item]);
      // Assigning to this one name would change the prototype in place of adding a field.
      if (open.key !== "__proto__") open.container[open.key] = item;
      else Object.defineProperty(open.container, open.key, { value: item, enumerable: true, configurable: true });
    }
  };
  const begin = (container: Fields | Json[]): void => {
    if (stack.length >= LIMITS.nesting) throw new OverLimit(TOO_DEEP);
    const path = nextPath(stack.at(-1));
    add(container);
    stack.push({ container, path, key: "" });
  };

  try {
    visit(
      text,
      {
        onObjectBegin: () => begin({}),
        onArrayBegin: () => begin([]),
        onObjectEnd: () => void stack.pop(),
        onArrayEnd: () => void stack.pop(),
        onObjectProperty: (key) => {
          const open = stack.at(-1);
          if (open) open.key = key;
        },
        onLiteralValue: add,
        onError: (code, offset, _length, line, column) => {
          const problem = printParseErrorCode(code);
          stop ??= { problem, offset, line: line + 1, column: column + 1, path: nextPath(stack.at(-1)) };
        },
      },
      { disallowComments: true },
    );
  } catch (problem) {
    if (!(problem instanceof OverLimit)) throw problem;
    return { value, refusal: problem.finding, duplicates: [] };
  }
  const duplicates = twice.map((each) => duplicate(...each));
  return { value, refusal: stop && syntaxError(text, stop), stoppedAt: stop?.offset, duplicates };
}
