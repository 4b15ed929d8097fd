import { type Finding, isError } from "../../common/finding.js";
import { withinLimit } from "../limit-findings.js";
import { checkContent } from "./checks/content.js";
import { checkVersion, notAnObject, wrongType } from "./checks/envelope.js";
import { checkFields } from "./checks/fields.js";
import { applicableRules } from "./fields/applicable.js";
import type { Context } from "./fields/rule.js";
import { TABLES } from "./fields/tables.js";
import { decodeJson } from "./json/charset.js";
import { parseJson } from "./json/parse.js";
import {
  CHANNELS,
  type Channel,
  type Component,
  type Fields,
  isFields,
  type Link,
  MESSAGE_TYPES,
  type MessageType,
  textOf,
} from "./message.js";
import { isVersion, LATEST, VERSIONS, type Version } from "./versions.js";

/** What the receiver knows before it reads the message. */
export interface Expected {
  types: readonly MessageType[];
  channel?: Channel;
  /** The version, channel, category, ids and indicators so far, under their names in the AReq and the ARes. */
  transaction?: Fields;
  /** The CRes that an app's CReq answers. */
  screen?: Fields;
  /** By default the 3DS Server's link to the DS. */
  link?: Link;
  /** The party that sent the message, which an Erro must name. */
  sender?: Component;
  /** The message may be old, and unless `link` is given, from any link. */
  isCapture?: boolean;
}

type Known = Omit<Expected, "types">;

export interface Reading {
  text: string;
  /** As much as could be read, even of broken JSON. */
  fields: Fields;
  /** The type that the message gives itself, even if it was not expected. */
  type?: MessageType;
  version?: Version;
  findings: Finding[];
}

const APP_FIELDS = ["sdkTransID", "sdkCounterStoA", "acsCounterAtoS", "acsSignedContent", "acsRenderingType"];

function channelOf(type: MessageType, fields: Fields, { channel, transaction }: Known): Channel | undefined {
  const named = type === "AReq" ? fields.deviceChannel : (channel ?? transaction?.deviceChannel);
  if (named !== undefined || type === "AReq") return Object.values(CHANNELS).find((each) => each === named);
  if (APP_FIELDS.some((name) => name in fields)) return CHANNELS.app;
  return type === "CReq" || type === "CRes" || fields.transStatus === "C" ? CHANNELS.browser : undefined;
}

function contextOf(version: Version, type: MessageType, fields: Fields, expected: Known): Context {
  const { transaction = {}, screen = {}, isCapture = false, sender } = expected;
  const link = expected.link ?? (isCapture ? undefined : "server-ds");
  const ownCategory = type === "AReq" || type === "RReq" ? textOf(fields, "messageCategory") : undefined;
  const category = textOf(transaction, "messageCategory") ?? ownCategory;
  const channel = channelOf(type, fields, expected);
  return { type, version, channel, category, link, sender, fields, transaction, screen, isCapture };
}

function checkAs(version: Version, type: MessageType, fields: Fields, expected: Expected): Finding[] {
  const context = contextOf(version, type, fields, expected);
  const findings = checkFields(TABLES[type], context);
  const refused = new Set(findings.filter(isError).map(({ field }) => field));
  return [...findings, ...checkContent(context).filter(({ field }) => !refused.has(field))];
}

function checkMessage(type: MessageType, fields: Fields, expected: Expected): Finding[] {
  // An Erro may be about a wrong version, and then carries either of the two.
  const agreed = type === "Erro" ? undefined : [expected.transaction?.messageVersion].find(isVersion);
  const wrongVersion = checkVersion(fields.messageVersion, agreed);
  const known = [agreed, fields.messageVersion].find(isVersion);
  // With no version to go by, the one that fits best shows what else is wrong.
  const [findings = []] = (known ? [known] : VERSIONS)
    .map((version) => checkAs(version, type, fields, expected))
    .sort((one, other) => one.length - other.length);
  return wrongVersion ? [wrongVersion, ...findings.filter(({ field }) => field !== "messageVersion")] : findings;
}

/** Reads one JSON object, and has `check` judge it if it is one. */
export function readObject(input: Buffer | string, check: (fields: Fields) => Finding[], mostValues?: number): Reading {
  const { text, findings } = typeof input === "string" ? { text: input, findings: [] } : decodeJson(input);
  const { value = null, refusal, duplicates } = parseJson(text, mostValues);
  const fields = isFields(value) ? value : {};
  const unreadable = refusal ?? (isFields(value) ? undefined : notAnObject(value));
  return {
    text,
    fields,
    type: MESSAGE_TYPES.find((type) => type === fields.messageType),
    version: [fields.messageVersion].find(isVersion),
    findings: withinLimit([...findings, ...(unreadable ? [unreadable] : [...duplicates, ...check(fields)])], "JSON"),
  };
}

export function readMessage(input: Buffer | string, expected: Expected): Reading {
  const check = (fields: Fields): Finding[] => {
    const type = expected.types.find((each) => each === fields.messageType);
    return type ? checkMessage(type, fields, expected) : [wrongType(fields, expected.types)];
  };
  // A PRes lists every card range, so only its bytes are limited.
  const isPres = expected.types.includes("PRes") && input.includes('"PRes"');
  return readObject(input, check, isPres ? Number.POSITIVE_INFINITY : undefined);
}

/**
 * The top-level fields that a message like this one may hold, given its version, channel, category and link. A field
 * is required if its absence from this message would be an error.
 */
export function listFields(
  type: MessageType,
  fields: Fields,
  known: Known = {},
): { name: string; isRequired: boolean }[] {
  const context = contextOf(isVersion(fields.messageVersion) ? fields.messageVersion : LATEST, type, fields, known);
  return Array.from(applicableRules(TABLES[type], context), ([name, { need: condition }]) => {
    const need = condition?.(context, fields);
    return { name, isRequired: need !== undefined && !need.isDoubtful };
  });
}
