// An authorization's amount and currency, held against those that were authenticated.
import { type Finding, warning } from "../common/finding.js";
import { currencyNumber, currencyOf } from "../protocol/iso-codes.js";
import { wrongPayment } from "./business-impact.js";

/** What a PAReq or an AReq asked for. */
export interface Money {
  /** In minor units. */
  amount: number;
  exponent: number;
  /** In letters, where ISO 4217 has it. */
  currency: string;
}

export interface AmountRules {
  /** What a whole number means. Unless this is set, minor units. */
  unit?: "minor" | "major";
  marginPercent?: number;
}

/** A card number in an amount's field would be above this, and must not be stored. */
export const LARGEST_AMOUNT = 1e12 - 1;

/** Undefined where the text is neither three letters nor a number of up to three digits. */
export function currencyLetters(text: string | undefined): string | undefined {
  if (text && /^\d{1,3}$/.test(text)) return currencyOf(text.padStart(3, "0"))?.code ?? "an unknown one";
  return text && /^[a-z]{3}$/i.test(text) ? text.toUpperCase() : undefined;
}

export const exponentOf = (letters: string | undefined): number =>
  currencyOf(currencyNumber(letters ?? "") ?? "")?.digits ?? 2;

export function moneyOf(amount = "", currency = "", exponent = ""): Money | undefined {
  if (!/^\d{1,48}$/.test(amount) || !/^\d{3}$/.test(currency) || !/^\d$/.test(exponent)) return undefined;
  return { amount: Number(amount), exponent: Number(exponent), currency: currencyLetters(currency) ?? currency };
}

export function formatAmount(amount: number, exponent: number, currency?: string): string {
  if (amount > LARGEST_AMOUNT) return "an amount of over 12 digits";
  return [(amount / 10 ** exponent).toFixed(exponent), currency].filter(Boolean).join(" ");
}

/** Rewrites 1,234.56, 1.234,56 and 12,5 with a point alone. In 1,234 the comma may be either mark. */
function withPoint(text: string, exponent: number): string | undefined {
  if (text.length > 60) return undefined;
  if (/^\d+(\.\d+)?$/.test(text)) return text;
  if (/^\d{1,3}([, ']\d{3})+\.\d+$/.test(text)) return text.replace(/[, ']/g, "");
  if (/^\d{1,3}([. ']\d{3})+,\d+$/.test(text)) return text.replace(/[. ']/g, "").replace(",", ".");
  return /^\d+,\d{1,2}$/.test(text) || (exponent === 3 && /^\d+,\d{3}$/.test(text))
    ? text.replace(",", ".")
    : undefined;
}

export interface SentAmount {
  /** In minor units. */
  amount: number;
  isInMajorUnits: boolean;
  /** It is a whole number that fits only as major units, and nothing names the unit. */
  isUnitAssumed?: boolean;
}

/** `fitting` is the amount, in minor units, that a whole number is expected to mean. */
export function readAmount(
  text: string | undefined,
  exponent: number,
  unit: AmountRules["unit"],
  fitting?: number,
): SentAmount | undefined {
  const plain = withPoint(text ?? "", exponent);
  if (!plain) return undefined;
  const asMinor = { amount: Number(plain), isInMajorUnits: false };
  // Floating point writes 19.99 as 19.990000000000002.
  const asMajor = { amount: Math.round(Number(`${plain}e${exponent}`)), isInMajorUnits: true };
  if (unit === "minor" && Number.isInteger(asMinor.amount)) return asMinor;
  if (unit === "major" || plain.includes(".")) return asMajor;
  return asMajor.amount === fitting && asMinor.amount !== fitting ? { ...asMajor, isUnitAssumed: true } : asMinor;
}

const NAME_THE_UNIT = "name the unit in the scenario file, as acquirer: { amounts: { unit: major } }";

export function checkAmount(authenticated: Money, sent: SentAmount, { marginPercent = 0 }: AmountRules): Finding[] {
  const { amount, exponent } = authenticated;
  const [actual, expected] = [formatAmount(sent.amount, exponent), formatAmount(amount, exponent)];
  if (sent.isUnitAssumed)
    return [
      warning("payment.unit", "Payment.amount", {
        message: `The amount is a whole number that fits only as major units. A gateway that counts minor units would charge far less than ${expected}.`,
        actual: formatAmount(sent.amount / 10 ** exponent, 0),
        expected: `${formatAmount(amount, 0)}, or ${expected}`,
        fix: `Send minor units or a decimal mark, or ${NAME_THE_UNIT}.`,
      }),
    ];
  const problem = `The amount is ${actual}, and ${expected} was authenticated.`;
  if (sent.amount * 100 > amount * (100 + marginPercent))
    return [
      wrongPayment("amount", "amount", problem, "overcharge", {
        actual,
        expected: marginPercent > 0 ? `${expected}, or up to ${marginPercent}% more` : expected,
        fix: "Authorize the amount that was authenticated, and authenticate again if it grows. The scenario file's acquirer.amounts can name the unit and allow a margin.",
      }),
    ];
  if (sent.amount >= amount) return [];
  const fix = `Authorize the amount that was authenticated. If a whole number means major units, ${NAME_THE_UNIT}.`;
  return [warning("payment.amount-less", "Payment.amount", { message: problem, actual, expected, fix })];
}

export function checkCurrency(expected: string | undefined, actual: string | undefined, ofWhat: string): Finding[] {
  if (!expected || !actual || actual === expected) return [];
  const problem = `The currency is ${actual}, and that of ${ofWhat} is ${expected}.`;
  const why = { actual, expected, fix: "Keep one currency from the authentication to the last refund." };
  return [wrongPayment("currency", "currency", problem, "wrongCurrency", why)];
}
