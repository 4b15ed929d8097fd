import { shortenPath } from "../../common/finding.js";
import { isUuid } from "../../common/uuid.js";

export type Json = string | number | boolean | null | Json[] | Fields;

/** A JSON object: a message, or a part of one. A field that is undefined is not sent. */
export interface Fields {
  [name: string]: Json | undefined;
}

export const MESSAGE_TYPES = ["PReq", "PRes", "AReq", "ARes", "CReq", "CRes", "RReq", "RRes", "Erro"] as const;

export type MessageType = (typeof MESSAGE_TYPES)[number];

export const CHANNELS = { app: "01", browser: "02", requestor: "03" } as const;

export type Channel = (typeof CHANNELS)[keyof typeof CHANNELS];

/** C is the SDK, S the 3DS Server, D the DS and A the ACS. */
export type Component = "C" | "S" | "D" | "A";

/** The two links between servers. The DS adds and removes fields as it passes a message from one to the other. */
export type Link = "server-ds" | "ds-acs";

export const ID_FIELDS = ["threeDSServerTransID", "dsTransID", "acsTransID", "sdkTransID"] as const;

export type Ids = Partial<Record<(typeof ID_FIELDS)[number], string>>;

/** The directory server id that an SDK is given with the simulator's keys. */
export const DS_ID = "A000000003";

export function isFields(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** The protocol treats `null` and `""` as no value. */
export function hasValue(value: Json | undefined): value is Exclude<Json, null> {
  return value !== undefined && value !== null && value !== "";
}

export function valueAt(fields: Fields, path: string): Json | undefined {
  if (!path.includes(".")) return fields[path];
  return path.split(".").reduce<Json | undefined>((value, name) => (isFields(value) ? value[name] : undefined), fields);
}

export function textOf(fields: Fields, path: string): string | undefined {
  const value = valueAt(fields, path);
  return typeof value === "string" ? value : undefined;
}

const itemsOf = (value: Json | undefined): (Json | undefined)[] => (Array.isArray(value) ? value : [value]);

/** For a field that is one string in some versions, and an array of them in others. */
export function textsOf(fields: Fields, path: string): string[] {
  return itemsOf(valueAt(fields, path)).filter((item) => typeof item === "string");
}

export function objectsOf(fields: Fields, path: string): Fields[] {
  return itemsOf(valueAt(fields, path)).filter(isFields);
}

/** The transaction ids that are well formed, and so may be repeated in a reply. */
export function idsOf(fields: Fields): Ids {
  const ids: Ids = {};
  for (const name of ID_FIELDS) {
    const id = textOf(fields, name);
    if (id && isUuid(id)) ids[name] = id;
  }
  return ids;
}

/** The path by which a finding names a field, such as `messageExtension[0].id`. */
export function pathTo(parent: string, step: string | number): string {
  if (typeof step === "number") return `${shortenPath(parent)}[${step}]`;
  return parent ? `${shortenPath(parent)}.${step}` : step;
}

/** A value as a finding quotes it. */
export function quote(value: Json): string {
  return typeof value === "string" ? value : JSON.stringify(value);
}

/** The present time, or any other, as YYYYMMDDHHMMSS in UTC. */
export function formatDate(time: number): string {
  return new Date(time).toISOString().replace(/\D/g, "").slice(0, 14);
}

/** Reads YYYYMMDDHHMMSS, or a shorter form of it that ends after the day or the minute. */
export function parseDate(text: string): number | undefined {
  const whole = text.padEnd(14, "0");
  const time = Date.parse(whole.replace(/^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)$/, "$1-$2-$3T$4:$5:$6Z"));
  return !Number.isNaN(time) && formatDate(time) === whole ? time : undefined;
}
