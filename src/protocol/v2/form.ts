import { error, type Finding, warning } from "../../common/finding.js";
import { type FormField, takeField } from "../form.js";
import { checkFields } from "./checks/fields.js";
import { METHOD_DATA } from "./fields/tables.js";
import type { Fields } from "./message.js";
import { type Expected, type Reading, readMessage, readObject } from "./read.js";
import { LATEST } from "./versions.js";

const SESSION_DATA = "threeDSSessionData";
const LONGEST_SESSION_DATA = 1024;

export function encodeField(message: Fields | string): string {
  return Buffer.from(typeof message === "string" ? message : JSON.stringify(message)).toString("base64url");
}

/** Padding is no mistake, since every receiver must take it. */
const ENCODING_MISTAKES = [
  {
    pattern: /%(3D|2B|2F|0A)/i,
    rule: "base64.encoded-twice",
    report: error,
    is: "is URL-encoded twice",
    fix: "Put the base64url text into the form as it is: the browser does the URL-encoding.",
  },
  {
    pattern: /[+/ ]/,
    rule: "base64.alphabet",
    report: warning,
    is: "is ordinary base64, which a strict receiver refuses whenever it holds + or /",
    fix: "Use base64url: - for +, _ for /, and no padding.",
  },
  {
    pattern: /[\r\n\t]/,
    rule: "base64.line-breaks",
    report: warning,
    is: "is broken into lines, which a strict receiver refuses",
    fix: "Use an encoder that writes one line, not a MIME encoder.",
  },
];

/** Takes either alphabet. The findings never quote the value, which could not be masked. */
export function decodeField(value: string, name: string): { bytes?: Buffer; findings: Finding[] } {
  const expected = "base64url of a JSON object";
  // A + that was not escaped in the form arrives as a space.
  const cleaned = value
    .replace(/%(3D|2B|2F|0A|0D)/gi, decodeURIComponent)
    .replace(/[\r\n\t]/g, "")
    .replaceAll(" ", "+");
  if (!/^[\w+/-]+={0,2}$/.test(cleaned)) {
    const isJson = value.trimStart().startsWith("{");
    const actual = isJson ? "JSON that is not encoded" : value && "characters that base64url does not have";
    const fix = isJson ? "Encode the JSON in base64url." : "Send the base64url text alone, with nothing around it.";
    return {
      findings: [error("base64.invalid", name, { message: `${name} is not base64url.`, actual, expected, fix })],
    };
  }
  const findings = ENCODING_MISTAKES.filter(({ pattern }) => pattern.test(value)).map(
    ({ report, rule, is, fix, pattern }) =>
      report(rule, name, {
        message: `${name} ${is}.`,
        actual: JSON.stringify(pattern.exec(value)?.[0]),
        expected,
        fix,
      }),
  );
  return { bytes: Buffer.from(cleaned, "base64"), findings };
}

function readEncoded(form: FormField[], name: string, read: (bytes: Buffer) => Reading): Reading {
  const findings: Finding[] = [];
  const field = takeField(form, name, findings);
  const decoded = field && decodeField(field.value, name);
  const reading = decoded?.bytes ? read(decoded.bytes) : { text: "", fields: {}, findings: [] };
  return { ...reading, findings: [...findings, ...(decoded?.findings ?? []), ...reading.findings] };
}

export function readField(form: FormField[], name: "creq" | "cres", expected: Expected): Reading {
  return readEncoded(form, name, (bytes) => readMessage(bytes, { channel: "02", ...expected }));
}

/** A CReq's fields with no check, to find the transaction that it is then checked against. */
export function peekCreq(form: FormField[]): Fields {
  return readEncoded(form, "creq", (bytes) => readObject(bytes, () => [])).fields;
}

/** threeDSMethodData names no version and no type, and is the same in all. */
export function checkMethodData(fields: Fields, leg: keyof typeof METHOD_DATA): Finding[] {
  const unknown = { category: undefined, link: undefined, transaction: {}, screen: {}, isCapture: false };
  return checkFields(METHOD_DATA[leg], { ...unknown, type: "AReq", version: LATEST, channel: "02", fields });
}

export function readMethodData(form: FormField[], leg: keyof typeof METHOD_DATA): Reading {
  return readEncoded(form, "threeDSMethodData", (bytes) => readObject(bytes, (fields) => checkMethodData(fields, leg)));
}

/** The value goes back as it came, whatever is wrong with it. */
export function readSessionData(form: FormField[]): { value: string | undefined; findings: Finding[] } {
  const findings: Finding[] = [];
  if (!form.some(({ name }) => name.toLowerCase() === SESSION_DATA.toLowerCase()))
    return { value: undefined, findings };
  const value = takeField(form, SESSION_DATA, findings)?.value ?? "";
  const expected = `up to ${LONGEST_SESSION_DATA} characters of base64url`;
  if (value.length > LONGEST_SESSION_DATA) {
    const message = `${SESSION_DATA} has ${value.length} characters, and may have ${LONGEST_SESSION_DATA}.`;
    const fix = "Keep the state on your server, and send a short key to it.";
    findings.push(
      error("field.length", SESSION_DATA, { message, actual: `${value.length} characters`, expected, fix }),
    );
  } else if (!/^[\w-]+={0,2}$/.test(value)) {
    const message = `${SESSION_DATA} is ${value ? "not base64url" : "empty"}, which some ACSs refuse.`;
    const fix = value ? "Encode the value in base64url." : "Leave the field out.";
    findings.push(warning("form.session-data", SESSION_DATA, { message, actual: value, expected, fix }));
  }
  return { value, findings };
}
