import { error, type Finding, NOTHING } from "../../../common/finding.js";

/** Where the parser first stopped. Lines and columns count from 1. */
export interface ParseError {
  /** The parser's name for the error. */
  problem: string;
  offset: number;
  line: number;
  column: number;
  path: string;
}

interface Mistake {
  fits(rest: string, before: string, problem: string): boolean;
  is: string;
  fix: string;
}

const USE_A_LIBRARY = "Write the message with a JSON library, not by joining strings.";
const FOREIGN_WORD = /^(True|False|None|undefined|NaN|nil|NULL)\b/;

/** `rest` is the trimmed text from the parser's first error on. */
export const endsTooSoon = (rest: string): boolean => !rest || /^"([^"\\\r\n]|\\.){0,4096}\\?$/.test(rest);

/** The first that fits is named. */
const MISTAKES: Mistake[] = [
  { fits: (rest, before) => !rest && !before, is: "it is empty", fix: "Send the message as one JSON object." },
  {
    fits: (rest, before) => !before && rest.startsWith("<"),
    is: "it is XML or HTML",
    fix: "Send one JSON object. A 1.0.2 message goes to the 1.0.2 Directory Server's URL.",
  },
  {
    fits: (rest, before) => !before && /^([\w.]+=[^=]|%7B)/i.test(rest),
    is: "it is URL-encoded",
    fix: "Send the JSON itself, with no form around it and no percent escapes.",
  },
  {
    fits: (rest, before) => !before && /^e(yJ|wo|w0)/.test(rest),
    is: "it is base64 of JSON",
    fix: "Encode only the form fields creq, cres and threeDSMethodData, and those just once.",
  },
  {
    fits: endsTooSoon,
    is: "it ends too soon",
    fix: "Send the whole message. Count Content-Length in bytes, not in characters.",
  },
  {
    fits: (rest, before) => before.endsWith(",") && /^[}\]]/.test(rest),
    is: "a comma follows the last item",
    fix: "Take the comma out.",
  },
  { fits: (rest) => /^['‘’“”]/.test(rest), is: "it has the wrong quotes", fix: 'Use plain double quotes: ".' },
  { fits: (rest) => /^\/[/*]/.test(rest), is: "it has a comment", fix: "Take the comment out." },
  {
    fits: (rest) => FOREIGN_WORD.test(rest),
    is: "it has a word of another language",
    fix: "JSON has only true, false and null, in lower case. Leave out a field that has no value.",
  },
  {
    fits: (rest, before) => /\b0$/.test(before) && /^\d/.test(rest),
    is: "a number starts with a zero",
    fix: 'Put the value in quotes, as "01". No field is a JSON number.',
  },
  {
    fits: (_rest, _before, problem) => /Escape|Unicode|InvalidCharacter|EndOfString/.test(problem),
    is: "a string holds a line break, a control character or a bad escape",
    fix: USE_A_LIBRARY,
  },
  {
    fits: (_rest, _before, problem) => problem === "EndOfFileExpected",
    is: "more follows its end",
    fix: "Send one object, with nothing after its closing brace.",
  },
  { fits: (_rest, _before, problem) => problem === "CommaExpected", is: "a comma is missing", fix: USE_A_LIBRARY },
];

export function syntaxError(text: string, { problem, offset, line, column, path }: ParseError): Finding {
  const rest = text.slice(offset).trim();
  const before = text.slice(0, offset).trim().slice(-2);
  const mistake = MISTAKES.find(({ fits }) => fits(rest, before, problem));
  return error("json.syntax", path || "JSON", {
    message: `The message is not JSON at line ${line}, column ${column}${mistake ? `: ${mistake.is}` : ""}.`,
    // No more is quoted, since a piece of a card number or a name could not be masked.
    actual: FOREIGN_WORD.exec(rest)?.[0] ?? [...rest.slice(0, 2)][0] ?? NOTHING,
    expected: "one JSON object",
    fix: mistake?.fix ?? USE_A_LIBRARY,
  });
}
