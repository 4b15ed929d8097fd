// Finds the EMV messages in whatever a person pasted.
import { type Finding, warning } from "../../common/finding.js";
import { parseForm } from "../../protocol/form.js";
import { checkMethodData, decodeField, readSessionData } from "../../protocol/v2/form.js";
import { headerOf } from "../../protocol/v2/jose/jwe.js";
import { parseJson } from "../../protocol/v2/json/parse.js";
import { endsTooSoon } from "../../protocol/v2/json/syntax.js";
import { type Fields, isFields, MESSAGE_TYPES, textOf } from "../../protocol/v2/message.js";
import { type Reading, readMessage, readObject } from "../../protocol/v2/read.js";
import { type Candidate, candidatesIn, type Part } from "../candidates.js";
import { CUT_SHORT_FIX, joinLines } from "../copying.js";
import type { Paste, Span } from "../paste.js";
import { selectMessages } from "../select.js";
import { DUMP_NOTE, dumpedObjects } from "./dumps.js";
import { checkCodePage } from "./saved-file.js";

const METHOD_DATA_NAME = "threeDSMethodData";

interface Recognised {
  /** A message's type, or the name of the field that such a value travels in. */
  type: string | undefined;
  /** For a JWS or a JWE, its text is the compact form. */
  reading: Reading;
  /** A `whole` message parses and says what it is. A `guess` may be other data, such as a gateway's answer. */
  state: "whole" | "broken" | "guess";
}

export interface Found extends Recognised, Span {
  where: string | null;
  isEmbedded?: boolean;
}

/** The messageCategory of each AReq so far, by its threeDSServerTransID. An ARes does not repeat it. */
type Categories = Map<string | undefined, string | undefined>;

const CURL_DATA = /(?: -d| --data(?:-raw|-binary)?) \$?["']([^\s"']+)["']/dg;
const TYPE_KEY = /^message_?Type$/i;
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

function* curlForms(text: string): Iterable<Part> {
  for (const { 1: form = "", indices } of text.matchAll(CURL_DATA)) {
    const [start, end] = indices?.[1] ?? [0, 0];
    yield { text: form, where: "the curl command", start, end };
  }
}

/** Rewords or drops the findings for which the way that a message was logged may be to blame. */
function allowForLogging(findings: Finding[], { isEmbedded, note }: Candidate, isCutShort: boolean): Finding[] {
  const judged = findings.filter(({ rule }) => note !== DUMP_NOTE || rule !== "field.type");
  const reworded = judged.map((finding): Finding => {
    const { rule, field, actual } = finding;
    if (rule === "json.syntax" && isCutShort) {
      const message = "The message is cut short, so its fields were not checked.";
      return { ...finding, field: "JSON", message, actual: "the start of a message", fix: CUT_SHORT_FIX };
    }
    if (rule !== "field.empty" || actual !== "null" || !isEmbedded) return finding;
    return warning("input.null", field, {
      ...finding,
      message: `${field} is null. The gateway or program that wrote the JSON around the message probably added it.`,
      fix: "If so, nothing is wrong. In a message as it is sent, null is an error.",
    });
  });
  return note ? [note, ...reworded] : reworded;
}

function readJsonText(json: Buffer | string, candidate: Candidate, categories: Categories): Recognised | undefined {
  const [text, { name = "" }] = [json.toString(), candidate];
  const namesType = NAMES_A_TYPE.test(text);
  // JSON under such a name is often a gateway's own summary. Only the encoded value is surely the form's field.
  const isFormValue = FORM_FIELD.test(name) && typeof json !== "string";
  if (!namesType && !HAS_EMV_FIELD.test(text) && !FORM_FIELD.test(name)) return undefined;
  const { value, refusal, stoppedAt } = parseJson(text, Number.POSITIVE_INFINITY);
  const fields = isFields(value) ? value : {};
  const leg = methodLeg(fields, name);
  const channel = /^cre[qs]$/i.test(name) && !fields.sdkTransID ? "02" : undefined;
  const id = textOf(fields, "threeDSServerTransID");
  if (id && fields.messageType === "AReq") categories.set(id, textOf(fields, "messageCategory"));
  const transaction = fields.messageType === "ARes" ? { messageCategory: categories.get(id) } : {};
  const reading = leg
    ? readObject(json, (read) => checkMethodData(read, leg))
    : readMessage(json, { types: MESSAGE_TYPES, channel, transaction, isCapture: true });

  const rest = text.slice(stoppedAt).trim();
  const isCutShort = stoppedAt !== undefined && (endsTooSoon(rest) || /^(\.\.\.|…)/.test(rest));
  reading.findings = allowForLogging(reading.findings, candidate, isCutShort);
  const hasType = Object.keys(fields).some((key) => TYPE_KEY.test(key)) && (namesType || "messageVersion" in fields);
  const isMessage = leg ? leg === "request" || name === METHOD_DATA_NAME : hasType || isFormValue;
  return {
    type: leg ? METHOD_DATA_NAME : reading.type,
    reading,
    state: isMessage ? (refusal ? "broken" : "whole") : "guess",
  };
}

function readJose(text: string): Recognised | undefined {
  const parts = text.split(".");
  const { alg, enc, x5c } = headerOf(text);
  const isSigned = parts.length === 3 && x5c && Buffer.from(parts[1] ?? "", "base64url").includes("acsEphemPubKey");
  if (isSigned) return { type: "acsSignedContent", reading: unread(text), state: "whole" };
  return parts.length === 5 && alg && enc ? { type: "JWE", reading: unread(text), state: "guess" } : undefined;
}

/** A form's fields come one after another, so its threeDSSessionData is checked once for all of them. */
function sessionCheck(): (form: string) => Finding[] {
  let last: { form: string; findings: Finding[] } | undefined;
  return (form) => {
    if (last?.form !== form) last = { form, findings: readSessionData(parseForm(Buffer.from(form))).findings };
    return last.findings;
  };
}

function recognise(
  candidate: Candidate,
  categories: Categories,
  checkSession: (form: string) => Finding[],
): Recognised | undefined {
  const { text, name = "Input", form } = candidate;
  const isOurField = form !== undefined && FORM_FIELD.test(name);
  if (text.startsWith("{") && !isOurField) return readJsonText(text, candidate, categories);
  if (/^ey[\w-]+\.[\w.-]+$/.test(text)) return readJose(text);
  if (!isOurField && !/^e[wy]/.test(text)) return undefined;
  const { bytes, findings } = decodeField(form ? text : joinLines(text), name);
  if (!bytes) return isOurField ? { type: undefined, reading: unread(text, findings), state: "whole" } : undefined;
  const found = readJsonText(bytes, candidate, categories);
  // Copying adds line breaks and keeps escapes, but does not change the alphabet.
  const senders = findings.filter(({ rule }) => form || (rule === "base64.alphabet" && /[+/]/.test(text)));
  found?.reading.findings.unshift(...senders);
  if (isOurField) found?.reading.findings.push(...checkSession(form));
  return found;
}

function isBetter(later: Found, earlier: Found): boolean {
  if (earlier.state === "whole") return false;
  const [text, before] = [later.reading.text, earlier.reading.text];
  const startsSo = before.startsWith(text);
  // A file or an HTTP body reads as broken JSON where other text or messages follow its first.
  const follows = startsSo ? before.slice(text.length) : "";
  if (/\w/.test(follows) && (later.state === "whole" || /[{\n]/.test(follows))) return true;
  // A line that was cut short reads on into the next line's message.
  if (later.state === "whole" && (!earlier.type || (!later.isEmbedded && before.endsWith(text)))) return true;
  // Stray punctuation after a message, and a message within a broken one, are the broken one's faults.
  if (later.state === "whole") return later.type === earlier.type ? !startsSo : !before.includes(text);
  return earlier.where !== null && text.length > before.length && text.startsWith(before);
}

/** Every message, and the first part that only might be one. */
export async function findMessages(paste: Paste): Promise<{ messages: Found[]; guess?: Found }> {
  const categories: Categories = new Map();
  const checkSession = sessionCheck();
  let guess: Found | undefined;
  async function* readings(): AsyncGenerator<Found> {
    for await (const candidate of candidatesIn(paste, [dumpedObjects, curlForms])) {
      const recognised = recognise(candidate, categories, checkSession);
      const { where, isEmbedded, start, end } = candidate;
      const found = recognised && { ...recognised, where, isEmbedded, start, end };
      if (found && found.state !== "guess") yield found;
      else guess ??= found;
    }
  }
  const messages = await selectMessages(paste, readings(), isBetter);
  for (const { reading } of guess ? [...messages, guess] : messages) {
    await paste.giveWay();
    reading.findings.unshift(...checkCodePage(paste, reading.text));
  }
  return { messages, guess };
}
