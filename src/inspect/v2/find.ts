// Finds the EMV message in whatever a person pasted.
import type { Finding } from "../../common/finding.js";
import { checkMethodData, decodeField } from "../../protocol/v2/form.js";
import { headerOf } from "../../protocol/v2/jose/jwe.js";
import { parseJson } from "../../protocol/v2/json/parse.js";
import { type Fields, isFields, MESSAGE_TYPES } from "../../protocol/v2/message.js";
import { type Reading, readMessage, readObject } from "../../protocol/v2/read.js";
import { type Candidate, candidatesIn, pastedText } from "../candidates.js";

export const METHOD_DATA_NAME = "threeDSMethodData";

export interface Found {
  /** A message's type, or the name of the field that such a value travels in. */
  type: string | undefined;
  where: string | null;
  /** For a JWS or a JWE, its text is the compact form. */
  reading: Reading;
  /** A sure one is whole, and says what it is. */
  isSure: boolean;
}

const FORM_FIELD = /^(creq|cres|threeDSMethodData)$/i;
const NAMES_A_TYPE = /message_?Type\\?["']?\s*:\s*\\?["']?([APCRO]Re[qs]|Erro)\b/i;
const HAS_EMV_FIELD = /threeDSServerTransID|acsTransID|threeDSMethodNotificationURL|messageVersion\W{1,6}2\./i;

const unread = (text: string, findings: Finding[] = []): Reading => ({ text, fields: {}, findings });

function methodLeg(fields: Fields, name: string | undefined): "request" | "notification" | undefined {
  const names = Object.keys(fields);
  if ("messageType" in fields) return undefined;
  if (names.join() === "threeDSServerTransID") return "notification";
  const isRequest = names.length <= 3 && names.some((each) => /^threeDSMethodNotificationURL$/i.test(each));
  return isRequest || name?.toLowerCase() === METHOD_DATA_NAME.toLowerCase() ? "request" : undefined;
}

function readJsonText(json: Buffer | string, { name, where }: Candidate): Found | undefined {
  const text = json.toString();
  const namesType = NAMES_A_TYPE.test(text);
  if (!namesType && !HAS_EMV_FIELD.test(text) && !FORM_FIELD.test(name ?? "")) return undefined;
  const { value, refusal } = parseJson(text, Number.POSITIVE_INFINITY);
  const fields = isFields(value) ? value : {};
  const leg = methodLeg(fields, name);
  if (leg) {
    const reading = readObject(json, (read) => checkMethodData(read, leg));
    return {
      type: METHOD_DATA_NAME,
      where,
      reading,
      isSure: !refusal && (leg === "request" || name === METHOD_DATA_NAME),
    };
  }
  const channel = /^cre[qs]$/i.test(name ?? "") && !fields.sdkTransID ? "02" : undefined;
  const reading = readMessage(json, { types: MESSAGE_TYPES, channel, isCapture: true });
  return { type: reading.type, where, reading, isSure: !refusal && namesType && "messageType" in fields };
}

function readJose({ text, where }: Candidate): Found | undefined {
  const parts = text.split(".");
  const { alg, enc, x5c } = headerOf(text);
  const isSigned = parts.length === 3 && x5c && Buffer.from(parts[1] ?? "", "base64url").includes("acsEphemPubKey");
  if (isSigned) return { type: "acsSignedContent", where, reading: unread(text), isSure: true };
  return parts.length === 5 && alg && enc ? { type: "JWE", where, reading: unread(text), isSure: false } : undefined;
}

function readCandidate(candidate: Candidate): Found | undefined {
  const { text, name = "Input", where, isFormField } = candidate;
  const isOurField = isFormField && FORM_FIELD.test(name);
  if (text.startsWith("{") && !isOurField) return readJsonText(text, candidate);
  if (/^ey[\w-]+\.[\w.-]+$/.test(text)) return readJose(candidate);
  if (!isOurField && !/^e[wy]/.test(text)) return undefined;
  const { bytes, findings } = decodeField(text, name);
  if (!bytes) return isOurField ? { type: undefined, where, reading: unread(text, findings), isSure: true } : undefined;
  const found = readJsonText(bytes, candidate);
  // Copying adds line breaks and keeps escapes, but does not change the alphabet.
  const senders = findings.filter(({ rule }) => isFormField || (rule === "base64.alphabet" && /[+/]/.test(text)));
  found?.reading.findings.unshift(...senders);
  return found;
}

/** Whether a whole message is a broken one that was found before, but for stray punctuation or a part within it. */
function isPartOf({ reading, type }: Found, broken: Found | undefined): boolean {
  if (!broken?.reading.type) return false;
  const { text } = broken.reading;
  if (type !== broken.type) return text.includes(reading.text);
  return text.startsWith(reading.text) && !/\w/.test(text.slice(reading.text.length));
}

/** The first whole message, or else the first broken one. */
export function findMessage(input: Buffer | string): Found | undefined {
  let first: Found | undefined;
  for (const candidate of candidatesIn(input)) {
    const found = readCandidate(candidate);
    if (found?.isSure && !isPartOf(found, first)) return found;
    if (!first || (found?.reading.type && !first.reading.type)) first = found;
  }
  // A gateway's answer may name EMV's ids beside a message of 1.0.2.
  return first?.reading.type || !/pare[qs]|<ThreeDSecure/i.test(pastedText(input)) ? first : undefined;
}
