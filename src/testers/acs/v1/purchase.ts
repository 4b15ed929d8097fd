// The purchase that an ACS test makes: whose it is, and in which currency.
import { randomInt } from "node:crypto";
import * as z from "zod";
import { type Fields, pareqFields, vereqFields } from "../../../clients/v1/requests.js";
import { section, textMatching } from "../../../common/input.js";
import { isHttpUrl } from "../../../common/urls.js";
import { type Currency, countryNumber, currencyNumber, currencyOf, isCountry } from "../../../protocol/iso-codes.js";
import type { AcsCase } from "../../../scenarios/v1/issuer/acs-case.js";

const USD: Currency = { code: "USD", number: "840", digits: 2 };

function isoCode(
  what: string,
  numberOf: (letters: string) => string | undefined,
  isListed: (number: string) => boolean,
): z.ZodType<string, string | number> {
  return textMatching(/^(\d{1,3}|[A-Za-z]{2,3})$/, what)
    .transform((code) => numberOf(code) ?? code.padStart(3, "0"))
    .refine(isListed, `must be ${what}.`);
}

export const expirySchema = textMatching(/^\d\d(0[1-9]|1[0-2])$/, "YYMM, year first");

export const currencySchema = isoCode(
  "an ISO 4217 code, such as EUR or 978",
  currencyNumber,
  (number) => currencyOf(number) !== undefined,
)
  .optional()
  .describe("ISO 4217, letters or digits. By default USD");

export const merchantSchema = section({
  acqBIN: textMatching(/^\d{1,11}$/, "1 to 11 digits").optional(),
  merID: textMatching(/^.{1,24}$/u, "1 to 24 characters").optional(),
  password: textMatching(/^(.{8})?$/u, "8 characters, or empty").optional(),
  name: textMatching(/^.{1,25}$/u, "1 to 25 characters").optional(),
  country: isoCode("an ISO 3166 code, such as DE or 276", countryNumber, isCountry).optional(),
  url: z.string().max(2048).refine(isHttpUrl, "must be a full http or https URL.").optional(),
})
  .optional()
  .describe("The merchant that the messages name. What is left out is the demo shop's");

/** What a tester may choose. */
export interface Terms {
  merchant?: z.output<typeof merchantSchema>;
  currency?: string;
  expiry?: string;
}

/** Replaces only what `fields` has, so that the order stays and a VEReq gets no field of a PAReq. */
function replacing(fields: Fields, values: Record<string, string | undefined>): Fields {
  return Object.fromEntries(Object.entries(fields).map(([path, usual]) => [path, values[path] ?? usual]));
}

export function validVereq({ version }: AcsCase, card: string, { merchant = {} }: Terms): Fields {
  const { acqBIN, merID, password } = merchant;
  return replacing(vereqFields(card, version), {
    "Merchant.acqBIN": acqBIN,
    "Merchant.merID": merID,
    "Merchant.password": password,
  });
}

/** The acquirer and the merchant id are those of `vereq`, which a tester may have edited. */
export function validPareq(acsCase: AcsCase, vereq: Fields, acctID: string, terms: Terms): Fields {
  const { code, number, digits } = currencyOf(acsCase.currency ?? terms.currency ?? "") ?? USD;
  // With no final zero, a page that puts the point in the wrong place cannot show the right amount by chance.
  const minorUnits = randomInt(1000, 10_000) * 10 + randomInt(1, 10);
  return replacing(pareqFields(vereq, acctID, acsCase.isRecurring), {
    "Merchant.name": terms.merchant?.name,
    "Merchant.country": terms.merchant?.country,
    "Merchant.url": terms.merchant?.url,
    "Purchase.amount": `${code === USD.code ? "$" : `${code} `}${(minorUnits / 10 ** digits).toFixed(digits)}`,
    "Purchase.purchAmount": String(minorUnits),
    "Purchase.currency": number,
    "Purchase.exponent": String(digits),
    "CH.expiry": terms.expiry,
  });
}
