import type { Channel, Component, Fields, Link, MessageType } from "../message.js";
import { isAtLeast, VERSIONS, type Version } from "../versions.js";

export interface TextFormat {
  kind: "string";
  expected: string;
  /** In characters. */
  longest?: number;
  accepts?(text: string): boolean;
  /** For a value that was refused: is it a well-formed code that has no meaning yet? */
  isReserved?(text: string): boolean;
  /** For a well-formed code: is it in the ISO list? */
  isListed?(text: string): boolean;
  /** Advice for a value that was refused, where the mistake is a known one. */
  advise?(text: string): string | undefined;
}

export interface ObjectFormat {
  kind: "object";
  /** Absent where the content is free. */
  members?: Table;
  /** In characters of its JSON text. */
  longest?: number;
  /** A string of the same length will do too. */
  orString?: boolean;
}

export interface ArrayFormat {
  kind: "array";
  item: Format;
  most: number;
}

export type Format = TextFormat | ObjectFormat | ArrayFormat | { kind: "boolean"; onlyTrue?: boolean };

/** Each format holds from its version until the next one that is named. */
export type Formats = Format | ({ kind?: undefined } & Partial<Record<Version, Format>>);

/** All that is known of a message when it is checked. The channel, the category and the link are absent where nothing tells them. */
export interface Context {
  type: MessageType;
  version: Version;
  channel: Channel | undefined;
  category: string | undefined;
  link: Link | undefined;
  sender?: Component;
  fields: Fields;
  transaction: Fields;
  screen: Fields;
  isCapture: boolean;
}

export interface Need {
  /** Ends the sentence "It is required when…". Empty where the field is simply required. */
  because: string;
  /** Sources differ, or the message alone cannot tell: a warning. */
  isDoubtful?: boolean;
}

/** Says why a field is needed, if it is. `parent` is the object that would hold it. */
export type Condition = (context: Context, parent: Fields) => Need | undefined;

/** Where a field exists. Outside it, the field is as good as unknown. */
export interface Scope {
  since?: Version;
  until?: Version;
  channels?: readonly Channel[];
  /** The version from which a field of the other channels belongs to 3RI too. */
  requestorSince?: Version;
  paymentsOnly?: boolean;
  /** The one link on which the field travels. */
  link?: Link;
}

export interface Rule extends Scope {
  formats: Formats;
  need?: Condition;
  /** The field must be left out unless its condition holds. */
  isExclusive?: boolean;
}

export type Table = Record<string, Rule>;

export const optional = (formats: Formats): Rule => ({ formats });
export const when = (need: Condition, formats: Formats): Rule => ({ formats, need });
export const onlyWhen = (need: Condition, formats: Formats): Rule => ({ formats, need, isExclusive: true });
export const required = (formats: Formats): Rule => when(() => ({ because: "" }), formats);

export function within(scope: Scope, table: Table): Table {
  return Object.fromEntries(Object.entries(table).map(([name, rule]) => [name, { ...scope, ...rule }]));
}

export const since = (version: Version, table: Table): Table => within({ since: version }, table);
export const until = (version: Version, table: Table): Table => within({ until: version }, table);
export const only = (version: Version, table: Table): Table => within({ since: version, until: version }, table);
export const inApp = (table: Table): Table => within({ channels: ["01"] }, table);
export const inBrowser = (table: Table): Table => within({ channels: ["02"] }, table);
export const withCardholder = (table: Table): Table => within({ channels: ["01", "02"] }, table);

export function formatIn(formats: Formats, version: Version): Format {
  if (formats.kind) return formats;
  const named = VERSIONS.filter((each) => formats[each]);
  return formats[named.findLast((each) => isAtLeast(version, each)) ?? named[0] ?? version] as Format;
}

export function isInVersion({ since = "2.1.0", until }: Scope, version: Version): boolean {
  return isAtLeast(version, since) && (!until || isAtLeast(until, version));
}

/** Undefined where that depends on a channel that is not known. */
export function isInChannel(
  scope: Scope,
  { version, channel }: Pick<Context, "version" | "channel">,
): boolean | undefined {
  const isTooEarly = scope.requestorSince && !isAtLeast(version, scope.requestorSince);
  const channels = scope.channels ?? (isTooEarly ? ["01", "02"] : undefined);
  return channels ? channel && channels.includes(channel) : true;
}

export function isOnLink(scope: Scope, link: Link | undefined): boolean {
  return !scope.link || !link || scope.link === link;
}
