// What a tester may say of an ACS and of its purchases, in either protocol.

import * as z from "zod";
import { section, textMatching } from "../../common/input.js";
import { isHttpUrl } from "../../common/urls.js";
import { countryNumber, currencyNumber, currencyOf, isCountry } from "../../protocol/iso-codes.js";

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

export const acsNameSchema = textMatching(/^.{1,100}$/, "one line of up to 100 characters")
  .optional()
  .describe("What reports call the ACS");
