import { type Finding, isError } from "../../common/finding.js";
import { type Component, type Fields, idsOf, MESSAGE_TYPES } from "./message.js";
import { isVersion, LATEST, VERSIONS, type Version } from "./versions.js";

export const ERROR_DESCRIPTIONS = {
  "101": "The message is not valid.",
  "102": "The message version is not supported.",
  "103": "Too many messages were sent.",
  "201": "A required field is missing.",
  "202": "A critical extension is not recognised.",
  "203": "A field has an invalid format or value.",
  "204": "A field is given twice.",
  "207": "A field has a reserved value.",
  "301": "The transaction id is not recognised.",
  "302": "The data could not be decrypted.",
  "303": "Access is denied.",
  "304": "An ISO code is not valid.",
  "305": "The transaction data is not valid.",
  "306": "The merchant category code is not valid.",
  "307": "The serial number is not valid.",
  "311": "The key id is not recognised.",
  "312": "The message was already received.",
  "313": "No RReq was expected.",
  "314": "The CReq was already received.",
  "315": "The CReq came after the RReq.",
  "402": "The transaction timed out.",
  "403": "Transient system failure.",
  "404": "Permanent system failure.",
  "405": "The connection failed.",
} as const;

export type ErrorCode = keyof typeof ERROR_DESCRIPTIONS;

export interface ErroReason {
  code: ErrorCode;
  detail: string;
}

/** The older code to send in place of each code that came with 2.3.1. */
const BEFORE_2_3_1: Partial<Record<ErrorCode, ErrorCode>> = {
  "207": "203",
  "311": "302",
  "312": "305",
  "313": "305",
  "314": "305",
  "315": "305",
};

const LONGEST_DETAIL = 2048;

const fieldsOf = (findings: Finding[]): string =>
  [...new Set(findings.map(({ field }) => field.replace(/\[\d+\]/g, "")))].join(",");
const firstMessage = ([finding]: Finding[]): string => finding?.message ?? "";

/** The first row with a broken rule gives the code. The row with no `rules` takes every rule that no other row names. */
const CODES: { code: ErrorCode; rules?: RegExp; detail?: (findings: Finding[]) => string }[] = [
  { code: "303", rules: /^certificate\.client$/, detail: firstMessage },
  { code: "404", rules: /^run\.refused$/, detail: firstMessage },
  { code: "302", rules: /^jwe\./, detail: firstMessage },
  { code: "101", rules: /^(json|limit|http|message|base64)\./, detail: firstMessage },
  {
    code: "102",
    rules: /^version\.unsupported$/,
    detail: ([first]) => first?.expected.replaceAll(" ", "") ?? VERSIONS.join(),
  },
  { code: "204", rules: /^(field\.duplicate|form\.repeated)$/ },
  { code: "201", rules: /^(field\.missing|form\.(missing|letter-case))$/ },
  { code: "203" },
  { code: "207", rules: /^field\.reserved$/ },
  { code: "202", rules: /^extension\.critical$/, detail: (findings) => findings.map(({ actual }) => actual).join() },
  { code: "304", rules: /^field\.iso$/ },
  { code: "301", rules: /^transaction\.(id|unknown)$/ },
  { code: "302", rules: /^challenge\.counter$/ },
  { code: "305", rules: /^transaction\.data$/ },
  { code: "307", rules: /^serial\.unknown$/ },
  { code: "402", rules: /^transaction\.timed-out$/, detail: firstMessage },
];

/** The one code, with all of its fields, that answers these findings, if any of them is an error. */
export function faultFor(findings: Finding[], version: Version = LATEST): ErroReason | undefined {
  const known = CODES.filter(({ code }) => version === LATEST || !BEFORE_2_3_1[code]);
  const rowOf = ({ rule }: Finding): unknown =>
    known.find(({ rules }) => rules?.test(rule)) ?? known.find(({ rules }) => !rules);
  for (const row of known) {
    const broken = findings.filter((finding) => isError(finding) && rowOf(finding) === row);
    if (broken.length > 0) return { code: row.code, detail: (row.detail ?? fieldsOf)(broken) };
  }
  return undefined;
}

/** An Erro about a message, however little of that could be read. */
export function buildErro({ code, detail }: ErroReason, errorComponent: Component, about: Fields): Fields {
  const messageVersion = isVersion(about.messageVersion) ? about.messageVersion : LATEST;
  const errorCode = messageVersion === LATEST ? code : (BEFORE_2_3_1[code] ?? code);
  const types = messageVersion === LATEST ? [...MESSAGE_TYPES, "OReq", "ORes"] : MESSAGE_TYPES;
  return {
    messageType: "Erro",
    messageVersion,
    ...idsOf(about),
    errorCode,
    errorComponent,
    errorDescription: ERROR_DESCRIPTIONS[errorCode],
    errorDetail: detail.slice(0, LONGEST_DETAIL) || ERROR_DESCRIPTIONS[errorCode],
    errorMessageType: types.find((type) => type === about.messageType),
  };
}
