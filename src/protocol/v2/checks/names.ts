import { distance } from "fastest-levenshtein";
import { type Finding, warning } from "../../../common/finding.js";
import { nearest } from "../../../common/nearest.js";
import type { ApplicableRules } from "../fields/applicable.js";
import { type Context, formatIn, isInChannel, isInVersion, isOnLink, type Rule, type Table } from "../fields/rule.js";
import { type Fields, pathTo } from "../message.js";
import { VERSIONS } from "../versions.js";

/** Names from 1.0.2, from gateways and from other versions, in lower case, with the fields that they stand for. */
const OTHER_NAMES = new Map<string, string[]>(
  Object.entries({
    acctNumber: ["pan", "cardnumber", "accountnumber"],
    cardExpiryDate: ["expiry", "expirydate", "cardexpiry"],
    cardSecurityCode: ["cvv", "cvc", "cvv2"],
    purchaseAmount: ["amount", "purchamount"],
    purchaseCurrency: ["currency"],
    purchaseExponent: ["exponent"],
    acquirerBIN: ["acqbin"],
    acquirerMerchantID: ["merid", "merchantid"],
    mcc: ["merchantcategorycode"],
    messageVersion: ["version"],
    browserTZ: ["browsertimezone", "timezone"],
    browserUserAgent: ["useragent"],
    threeDSServerTransID: ["threedsservertransactionid"],
    acsTransID: ["acstransactionid"],
    dsTransID: ["dstransactionid"],
    notificationURL: ["termurl"],
    threeDSMethodNotificationURL: ["notificationurl", "methodnotificationurl"],
    authenticationValue: ["cavv"],
    trustListStatus: ["whiteliststatus"],
    whiteListStatus: ["trustliststatus"],
  }),
);

const plain = (name: string): string =>
  name
    .slice(0, 64)
    .toLowerCase()
    .replace(/^3ds/, "threeds")
    .replace(/[\s_-]/g, "");

/** The absent field that `name` was probably meant to be. Many names share a long start, so only a few edits count. */
export function meantName(name: string, absent: string[]): string | undefined {
  const typed = plain(name);
  const closest = nearest(typed, absent);
  const isClose = closest && distance(typed, closest.toLowerCase()) <= Math.min(3, Math.ceil(closest.length / 5));
  return absent.find((each) => OTHER_NAMES.get(each)?.includes(typed)) ?? (isClose ? closest : undefined);
}

/** Why a known field does not belong in this message. */
function whyMisplaced(rule: Rule, context: Context): string {
  if (!isInVersion(rule, context.version)) {
    return `belongs to ${VERSIONS.filter((each) => isInVersion(rule, each)).join(" and ")}, not to ${context.version}`;
  }
  if (isInChannel(rule, context) === false) {
    return `has no place in deviceChannel ${context.channel}${rule.channels ? "" : ` before ${rule.requestorSince}`}`;
  }
  if (!isOnLink(rule, context.link)) return "is for the DS to remove, on the way to the ACS";
  return "has no place in messageCategory 02";
}

function parentOf(name: string, table: Table, { version }: Context): string | undefined {
  return Object.entries(table).find(([, rule]) => {
    const format = formatIn(rule.formats, version);
    return isInVersion(rule, version) && format.kind === "object" && Object.hasOwn(format.members ?? {}, name);
  })?.[0];
}

/** A receiver ignores a field that it does not know, so the sender's data is silently lost. */
export function unexpectedField(
  name: string,
  meant: string | undefined,
  table: Table,
  path: string,
  context: Context,
): Finding {
  const field = pathTo(path, name);
  const rule = Object.hasOwn(table, name) ? table[name] : undefined;
  const misplaced = rule && whyMisplaced(rule, context);
  const parent = parentOf(name, table, context);
  const otherwise = misplaced ? "Leave it out." : "Leave it out, or carry it in a messageExtension.";
  return warning(misplaced ? "field.misplaced" : "field.unknown", field, {
    message: `${field} ${misplaced ?? "is not a defined field"}, so it is ignored.${meant ? ` Did you mean "${meant}"?` : ""}`,
    actual: name,
    expected: meant ?? (parent ? pathTo(parent, name) : "no such field"),
    fix: meant ? `Rename it to ${meant}.` : parent ? `Move it into ${parent}.` : otherwise,
  });
}

/** The keys of `fields` that are no field here, each with the absent field that it may have been meant for. */
export function unexpectedFieldsOf(
  fields: Fields,
  table: Table,
  rules: ApplicableRules,
  most: number,
): Map<string, string | undefined> {
  const unexpected = Object.keys(fields).filter((name) => fields[name] !== undefined && !rules.has(name));
  if (unexpected.length === 0) return new Map();
  const absent = [...rules.keys()].filter((name) => fields[name] === undefined);
  // A real field in the wrong place is no misspelling, though another version may have a new name for it.
  const candidates = (name: string): string[] =>
    Object.hasOwn(table, name) ? absent.filter((each) => OTHER_NAMES.get(each)?.includes(plain(name))) : absent;
  return new Map(unexpected.slice(0, most).map((name) => [name, meantName(name, candidates(name))]));
}
