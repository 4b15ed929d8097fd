import currencyCodes from "currency-codes";
import { iso31661 } from "iso-3166/1.js";

export interface Currency {
  code: string;
  number: string;
  digits: number;
}

/** ISO 3166 has no code for Kosovo, and card payments use this one. */
const KOSOVO = { alpha2: "XK", alpha3: "XKX", numeric: "900" };
/** What ISO 4217 has gained since the library's list of June 2024. XCG took over the number of ANG. */
const NEWER_CURRENCIES: Currency[] = [
  { code: "XCG", number: "532", digits: 2 },
  { code: "XAD", number: "396", digits: 2 },
];

const ALL_COUNTRIES = [...iso31661, KOSOVO];
const ALL_CURRENCIES: Currency[] = [...currencyCodes.data, ...NEWER_CURRENCIES];
const COUNTRIES = new Set(ALL_COUNTRIES.map((country) => country.numeric));
const CURRENCIES = new Map(ALL_CURRENCIES.map((currency) => [currency.number, currency]));

export function isCountry(number: string): boolean {
  return COUNTRIES.has(number);
}

export function currencyOf(number: string): Currency | undefined {
  return CURRENCIES.get(number);
}

export function countryNumber(letters: string): string | undefined {
  return ALL_COUNTRIES.find(({ alpha2, alpha3 }) => [alpha2, alpha3].includes(letters.toUpperCase()))?.numeric;
}

export function currencyNumber(letters: string): string | undefined {
  return ALL_CURRENCIES.find(({ code }) => code === letters.toUpperCase())?.number;
}
