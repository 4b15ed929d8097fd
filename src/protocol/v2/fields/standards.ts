// The formats that other standards define: dates, ISO codes, UUIDs and addresses.

import { isIP } from "node:net";
import { isUuid } from "../../../common/uuid.js";
import { countryNumber, currencyNumber, currencyOf, isCountry } from "../../iso-codes.js";
import { formatDate, parseDate } from "../message.js";
import { digits, matching } from "./formats.js";
import type { TextFormat } from "./rule.js";

export function date(layout: "YYYYMMDD" | "YYYYMMDDHHMM" | "YYYYMMDDHHMMSS"): TextFormat {
  const accepts = (value: string): boolean => value.length === layout.length && parseDate(value) !== undefined;
  return {
    kind: "string",
    expected: `a date as ${layout}, in UTC`,
    accepts,
    advise: (value) => {
      const zoned = /^\d{4}-\d\d-\d\dT.*(Z|[+-]\d\d:\d\d)$/.test(value) ? Date.parse(value) : Number.NaN;
      const meant = (Number.isNaN(zoned) ? value.replace(/\D/g, "") : formatDate(zoned)).slice(0, layout.length);
      return /^(19|20)/.test(meant) && accepts(meant) ? `Send "${meant}".` : undefined;
    },
  };
}

function isoCode(
  list: string,
  isListed: (code: string) => boolean,
  lookUp: typeof countryNumber,
  example: string,
): TextFormat {
  return {
    ...digits(3),
    expected: `an ${list} numeric code of 3 digits`,
    isListed,
    advise: (value) => {
      const number = lookUp(value) ?? value.padStart(3, "0");
      return isListed(number)
        ? `Send "${number}", the numeric code for ${value}.`
        : `Look the numeric code up in ${list}: ${example}.`;
    },
  };
}

// Metals, units of account and the codes for testing and for "no currency" are in ISO 4217, but buy nothing.
const isMoney = (code: string): boolean => currencyOf(code) !== undefined && !/^(95[5-9]|96[0-4]|999)$/.test(code);

export const COUNTRY: TextFormat = isoCode("ISO 3166-1", isCountry, countryNumber, "826 is the United Kingdom");
export const CURRENCY: TextFormat = isoCode("ISO 4217", isMoney, currencyNumber, "978 is the euro");
export const DAY: TextFormat = date("YYYYMMDD");

export const UUID: TextFormat = {
  kind: "string",
  expected: "a UUID of 36 characters, with its four hyphens",
  accepts: isUuid,
  advise: (value) => {
    const bare = value.replace(/^urn:uuid:|[{}\s-]/gi, "");
    const meant = bare.replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
    return isUuid(meant) ? `Send "${meant}".` : undefined;
  },
};

export const IP: TextFormat = {
  kind: "string",
  expected: "one IPv4 or IPv6 address",
  longest: 45,
  accepts: (value) => isIP(value) !== 0,
  advise: (value) => {
    if (value.includes(",")) return "Send one address: of an X-Forwarded-For list, the client's is the first.";
    return /^[\d.]+:\d+$|^\[/.test(value) ? "Send the address alone, with no port or brackets." : undefined;
  },
};

export const EMAIL: TextFormat = {
  ...matching(/^(?:[^\s@]+|"[^"]*")@[^\s@]+$/, "an e-mail address of up to 254 characters"),
  longest: 254,
};
