import { error, type Finding, warning } from "../../../common/finding.js";
import { passesLuhn } from "../../../masking/masker.js";
import { currencyOf } from "../../iso-codes.js";
import { EXPIRY } from "../fields/areq-cardholder.js";
import type { Context } from "../fields/rule.js";
import { CURRENCY } from "../fields/standards.js";
import { checkPublicKey } from "../jose/keys.js";
import { formatDate, isFields, parseDate, textOf, textsOf } from "../message.js";

/** A rule that spans fields or needs the clock. It stays silent on a value that the field table already refuses. */
export type Check = (context: Context) => Finding | Finding[] | undefined;

function exponentFits(currencyField: string, exponentField: string): Check {
  return ({ fields, version, channel }) => {
    const code = textOf(fields, currencyField) ?? "";
    const currency = CURRENCY.isListed?.(code) ? currencyOf(code) : undefined;
    const exponent = textOf(fields, exponentField) ?? "";
    const isIgnored = version === "2.1.0" && channel === "03";
    if (isIgnored || !currency || !/^\d$/.test(exponent) || Number(exponent) === currency.digits) return undefined;
    return error("field.iso", exponentField, {
      message: `${currency.code} has ${currency.digits} decimal places, not ${exponent}.`,
      actual: exponent,
      expected: String(currency.digits),
      fix: "Take the exponent from ISO 4217, and give the amount in that unit.",
    });
  };
}

const recurringExponentFits: Check = (context) =>
  context.version === "2.3.1" ? exponentFits("recurringCurrency", "recurringExponent")(context) : undefined;

const cardPassesLuhn: Check = ({ fields }) => {
  const card = textOf(fields, "acctNumber") ?? "";
  if (!/^\d{13,19}$/.test(card) || passesLuhn(card)) return undefined;
  return warning("card.luhn", "acctNumber", {
    message: "The card number fails the Luhn check.",
    actual: card,
    expected: "a number whose last digit is its check digit",
    fix: "Check the number before you send it. One that has passed through a floating-point number loses digits.",
  });
};

const cardIsCurrent: Check = ({ fields, isCapture }) => {
  const expiry = textOf(fields, "cardExpiryDate") ?? "";
  const thisMonth = formatDate(Date.now()).slice(2, 6);
  if (isCapture || !EXPIRY.accepts?.(expiry) || expiry >= thisMonth) return undefined;
  return warning("card.expired", "cardExpiryDate", {
    message: "The card has expired.",
    actual: expiry,
    expected: `${thisMonth} or later`,
    fix: "Send YYMM, year first, and use a date in the future.",
  });
};

/** From 2.3.1 a DS must refuse a time that is over 30 minutes off, in every channel. Earlier versions set no limit. */
const purchaseIsRecent: Check = ({ fields, channel, version, link, isCapture }) => {
  const text = textOf(fields, "purchaseDate") ?? "";
  const time = text.length === 14 && !isCapture ? parseDate(text) : undefined;
  if (time === undefined) return undefined;
  const isRefused = version === "2.3.1" && link === "server-ds";
  const minutesOff = Math.abs(time - Date.now()) / 60_000;
  if (isRefused ? minutesOff <= 30 : minutesOff < 59 || channel === "03") return undefined;
  return (isRefused ? error : warning)("time.far-from-now", "purchaseDate", {
    message: `purchaseDate is ${isRefused ? "over 30 minutes" : "an hour or more"} from the present time in UTC.`,
    actual: text,
    expected: `about ${formatDate(Date.now())}`,
    fix: "Use UTC, not local time, and a 24-hour clock.",
  });
};

const requestorPaymentIsDefined: Check = ({ version, channel, category }) => {
  if (version !== "2.1.0" || channel !== "03" || category !== "01") return undefined;
  return warning("field.not-allowed", "messageCategory", {
    message: "In 2.1.0, 3RI has no amount and seems to be for non-payments only. A real DS may refuse this payment.",
    actual: "01",
    expected: "02, or messageVersion 2.2.0 or later",
    fix: "Send a 3RI payment in 2.2.0 or later, with its amount.",
  });
};

const namesAreAscii: Check = ({ fields }) =>
  Object.keys(fields)
    .filter((name) => /^(cardholderName|(bill|ship)Addr(Line[123]|City|PostCode))$/.test(name))
    .filter((name) => /[^\x20-\x7e]/.test(textOf(fields, name) ?? ""))
    .map((name) =>
      warning("field.not-ascii", name, {
        message: `${name} has characters outside printable ASCII, which some 3DS Servers and gateways refuse.`,
        actual: textOf(fields, name) ?? "",
        expected: "printable ASCII",
        fix: "Transliterate it, unless you know that every party on the way takes more.",
      }),
    );

const hasNoDsFields: Check = ({ fields, link }) =>
  ["dsTransID", "dsReferenceNumber", "dsURL", "deviceInfo"]
    .filter((name) => link === "server-ds" && textOf(fields, name))
    .map((name) =>
      warning("field.not-yours", name, {
        message: `${name} is for the DS to add, on the way to the ACS.`,
        actual: name,
        expected: "no such field",
        fix: "Leave it out.",
      }),
    );

const sdkKeyIsSound: Check = ({ fields: { sdkEphemPubKey: key }, channel }) =>
  channel === "01" && isFields(key) ? checkPublicKey(key, "sdkEphemPubKey") : undefined;

const htmlNeedsHtmlInterface: Check = ({ fields }) => {
  const types = textsOf(fields, "deviceRenderOptions.sdkUiType");
  const isNativeOnly = textOf(fields, "deviceRenderOptions.sdkInterface") === "01";
  if (!isNativeOnly || !types.some((type) => type === "05" || type === "06")) return undefined;
  return warning("app.render-options", "deviceRenderOptions.sdkUiType", {
    message: "sdkUiType offers an HTML challenge, but sdkInterface 01 says that the app shows only native ones.",
    actual: types.join(", "),
    expected: "native types only, or sdkInterface 02 or 03",
    fix: 'Send sdkInterface "03" if the app can show both, or else leave the HTML types out.',
  });
};

function outOfScope(name: string, value: string, feature: string, instead: string): Check {
  return ({ fields, version }) => {
    if (version !== "2.3.1" || fields[name] !== value) return undefined;
    return warning("feature.unsupported", name, {
      message: `The simulator does not play ${feature}. ${instead}`,
      actual: value,
      expected: "a purchase without it",
      fix: `Test ${feature} elsewhere: a pass here says nothing of it.`,
    });
  };
}

export const AREQ_CHECKS: Check[] = [
  exponentFits("purchaseCurrency", "purchaseExponent"),
  recurringExponentFits,
  cardPassesLuhn,
  cardIsCurrent,
  purchaseIsRecent,
  requestorPaymentIsDefined,
  namesAreAscii,
  hasNoDsFields,
  sdkKeyIsSound,
  htmlNeedsHtmlInterface,
  outOfScope("sdkType", "02", "the split SDK", "It is treated as a default SDK, and its signature is not checked."),
  outOfScope("threeDSRequestorSpcSupport", "Y", "Secure Payment Confirmation", "It never answers with transStatus S."),
];
