import currencyCodes from "currency-codes";
import { iso31661 } from "iso-3166/1.js";

export interface Currency {
  code: string;
  number: string;
  digits: number;
}

const COUNTRIES = new Set(iso31661.map((country) => country.numeric));
const CURRENCIES = new Map(currencyCodes.data.map((currency) => [currency.number, currency]));

export function isCountry(number: string): boolean {
  return COUNTRIES.has(number);
}

export function currencyOf(number: string): Currency | undefined {
  return CURRENCIES.get(number);
}

export function countryNumber(letters: string): string | undefined {
  return iso31661.find(({ alpha2, alpha3 }) => [alpha2, alpha3].includes(letters.toUpperCase()))?.numeric;
}

export function currencyNumber(letters: string): string | undefined {
  return currencyCodes.code(letters)?.number;
}
