import { error, type Finding, NOTHING, warning } from "../../common/finding.js";
import { digitsOf } from "../../masking/card-numbers.js";
import { currencyOf } from "../iso-codes.js";
import { adviseOnExpired, adviseOnTime } from "./advice.js";
import { missing } from "./check-structure.js";
import type { MessageType } from "./fields.js";
import { EXPIRY } from "./formats.js";
import type { Message } from "./message.js";
import { formatTimestamp, parseTimestamp } from "./timestamps.js";

/** A rule that spans fields or needs the clock. It stays silent on a value that the field table already refuses. */
type Check = (message: Message, now: number) => Finding | undefined;

const HOUR = 3_600_000;
const LONGEST_BROWSER_HEADER = 256;

function browserHeaderIsShort(name: string): Check {
  return (vereq) => {
    const { length } = vereq.text(`Browser.${name}`) ?? "";
    if (length <= LONGEST_BROWSER_HEADER) return undefined;
    return warning("field.long", `VEReq.Browser.${name}`, {
      message: `VEReq.Browser.${name} is over ${LONGEST_BROWSER_HEADER} characters, which some servers refuse.`,
      actual: `${length} characters`,
      expected: `up to ${LONGEST_BROWSER_HEADER} characters`,
      fix: `Cut the header to ${LONGEST_BROWSER_HEADER} characters.`,
    });
  };
}

const exponentFitsCurrency: Check = (pareq) => {
  const currency = currencyOf(pareq.text("Purchase.currency") ?? "");
  const exponent = pareq.text("Purchase.exponent") ?? "";
  if (!currency || !/^\d$/.test(exponent) || Number(exponent) === currency.digits) return undefined;
  return warning("purchase.exponent", "PAReq.Purchase.exponent", {
    message: `${currency.code} has ${currency.digits} decimal places, not ${exponent}.`,
    actual: exponent,
    expected: String(currency.digits),
    fix: "Take the exponent from ISO 4217, and give purchAmount in that unit.",
  });
};

/** The amounts in minor units that a display text can mean: its separator may or may not be the decimal one. */
function readingsOf(amount: string, exponent: number): bigint[] {
  // The dot in Rs.1250 ends the currency's sign.
  const number = amount.replace(/\p{L}\./gu, "");
  const [, whole = number, fraction = ""] = /^(.*)[.,](\d+)\D*$/s.exec(number) ?? [];
  const readings = [digitsOf(whole) + fraction.replace(/0+$/, "").padEnd(exponent, "0")];
  if (fraction === "") readings.push(digitsOf(number));
  if (fraction.length === 3) readings.push(digitsOf(number) + "0".repeat(exponent));
  return readings.map(BigInt);
}

const amountShowsThePrice: Check = (pareq) => {
  const amount = pareq.text("Purchase.amount") ?? "";
  const price = pareq.text("Purchase.purchAmount") ?? "";
  const exponent = pareq.text("Purchase.exponent") ?? "";
  if (!amount.trim() || amount.length > 40 || !/^\d{1,12}$/.test(price) || !/^\d$/.test(exponent)) return undefined;
  if (readingsOf(amount, Number(exponent)).includes(BigInt(price))) return undefined;
  return warning("purchase.amount", "PAReq.Purchase.amount", {
    message: "The amount shown to the cardholder is not the amount in purchAmount.",
    actual: amount,
    expected: (Number(price) / 10 ** Number(exponent)).toFixed(Number(exponent)),
    fix: "Derive both from one value. purchAmount is in minor units.",
  });
};

function isRecent(path: string): Check {
  return (message, now) => {
    const text = message.text(path) ?? "";
    const time = parseTimestamp(text);
    if (time === undefined || Math.abs(time - now) <= HOUR) return undefined;
    return warning("time.far-from-now", `${message.type}.${path}`, {
      message: `${message.type}.${path} is over an hour from the present time in GMT.`,
      actual: text,
      expected: `about ${formatTimestamp(now)}`,
      fix: adviseOnTime(time, now),
    });
  };
}

const cardIsCurrent: Check = (pareq, now) => {
  const expiry = pareq.text("CH.expiry") ?? "";
  const thisMonth = formatTimestamp(now).slice(2, 6);
  if (!EXPIRY.accepts?.(expiry) || expiry >= thisMonth) return undefined;
  return warning("card.expired", "PAReq.CH.expiry", {
    message: "The card has expired.",
    actual: expiry,
    expected: `${thisMonth} or later`,
    fix: adviseOnExpired(expiry, pareq.text("Purchase.date") ?? "", now),
  });
};

function neededWhen(statusPath: string, statuses: string[], path: string): Check {
  return (message) => {
    const status = message.text(statusPath) ?? "";
    if (!statuses.includes(status) || message.text(path)?.trim()) return undefined;
    const field = `${message.type}.${path}`;
    const fix = message.has(path) ? `Give ${field} a value.` : undefined;
    return missing(field, `a value, because ${statusPath} is ${status}`, fix);
  };
}

function noIReqWhen(statusPath: string, statuses: string[]): Check {
  return (message) => {
    const status = message.text(statusPath) ?? "";
    if (!statuses.includes(status) || !message.has("IReq")) return undefined;
    return error("ireq.with-success", `${message.type}.IReq`, {
      message: `An IReq says that the request was invalid, so it cannot come with ${status}.`,
      actual: `IReq ${message.text("IReq.iReqCode") ?? NOTHING} with ${status}`,
      expected: "no IReq",
      fix: "Answer U with the IReq, or leave the IReq out.",
    });
  };
}

const protocolIsThreeDSecure: Check = (veres) => {
  const offered = veres.element.children.filter((child) => child.name === "protocol").map((child) => child.text);
  if (veres.text("CH.enrolled") !== "Y" || offered.includes("ThreeDSecure")) return undefined;
  return error("veres.protocol", "VERes.protocol", {
    message: "A VERes Y must offer the protocol ThreeDSecure.",
    actual: offered.join(", ") || NOTHING,
    expected: "ThreeDSecure",
    fix:
      offered.length > 0
        ? "Write exactly ThreeDSecure in a protocol element."
        : "Add <protocol>ThreeDSecure</protocol> after the url.",
  });
};

const paresHasOwnId: Check = (pares) => {
  const { id } = pares.element.attributes;
  if (!id) return missing("PARes.id", "an id attribute for the signature to refer to", "Give the PARes an id.");
  if (id !== pares.id) return undefined;
  return error("pares.id", "PARes.id", {
    message: "The PARes has the id of its Message, so the signature's reference is ambiguous.",
    actual: id,
    expected: "an id of its own",
    fix: "Give the PARes a fresh id.",
  });
};

const attemptNeedsLatestVersion: Check = (pares) => {
  if (pares.version !== "1.0.1" || pares.text("TX.status") !== "A") return undefined;
  return error("pares.status", "PARes.TX.status", {
    message: "Version 1.0.1 has no status A.",
    actual: "A",
    expected: "Y, N or U",
    fix: "Answer U to a 1.0.1 PAReq where 1.0.2 would get A.",
  });
};

const CHECKS: Partial<Record<MessageType, Check[]>> = {
  VEReq: [browserHeaderIsShort("accept"), browserHeaderIsShort("userAgent")],
  VERes: [
    neededWhen("CH.enrolled", ["Y"], "CH.acctID"),
    neededWhen("CH.enrolled", ["Y"], "url"),
    protocolIsThreeDSecure,
    noIReqWhen("CH.enrolled", ["Y"]),
  ],
  PAReq: [exponentFitsCurrency, amountShowsThePrice, isRecent("Purchase.date"), cardIsCurrent],
  PARes: [
    paresHasOwnId,
    neededWhen("TX.status", ["Y", "A"], "TX.cavv"),
    neededWhen("TX.status", ["Y", "A"], "TX.eci"),
    neededWhen("TX.status", ["Y", "A"], "TX.cavvAlgorithm"),
    noIReqWhen("TX.status", ["Y", "A"]),
    attemptNeedsLatestVersion,
    isRecent("TX.time"),
  ],
};

export function checkContent(message: Message, now: number): Finding[] {
  return (CHECKS[message.type] ?? []).map((check) => check(message, now)).filter((finding) => finding !== undefined);
}
