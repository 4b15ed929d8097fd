// The purchase that an ACS test makes: whose it is, and in which currency.

import { randomInt } from "node:crypto";
import type * as z from "zod";
import { type Fields, pareqFields, vereqFields } from "../../../clients/v1/requests.js";
import { type Currency, currencyOf } from "../../../protocol/iso-codes.js";
import type { AcsCase } from "../../../scenarios/v1/issuer/acs-case.js";
import type { merchantSchema } from "../terms.js";

const USD: Currency = { code: "USD", number: "840", digits: 2 };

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
