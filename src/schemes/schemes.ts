import { randomInt } from "node:crypto";
import { AAV_CONTROL, createAav, validateAav } from "./aav.js";
import { CAVV_RESULTS, type CavvResultCode, createCavv, validateCavv } from "./cavv.js";

export type Proof = keyof typeof CAVV_RESULTS;

export interface Scheme {
  eci: { authenticated: string; attempt: string; neither: string };
  cavvAlgorithm: string;
  createCryptogram(card: string, proof: Proof, merchantName: string): string;
  validateCryptogram(bytes: Buffer, card: string): CavvResultCode;
}

const eightDigits = (): string => String(randomInt(1e8)).padStart(8, "0");

const WITH_CAVV: Scheme = {
  eci: { authenticated: "05", attempt: "06", neither: "07" },
  cavvAlgorithm: "2",
  createCryptogram: (card, proof) => createCavv(card, CAVV_RESULTS[proof], eightDigits() + eightDigits()),
  validateCryptogram: validateCavv,
};

const WITH_AAV: Scheme = {
  eci: { authenticated: "02", attempt: "01", neither: "00" },
  cavvAlgorithm: "3",
  createCryptogram: (card, proof, merchantName) =>
    createAav(card, AAV_CONTROL[proof === "authenticated" ? proof : "attempt"], merchantName, randomInt(2 ** 32)),
  validateCryptogram: validateAav,
};

export const SCHEMES = {
  visa: WITH_CAVV,
  mastercard: WITH_AAV,
  amex: WITH_CAVV,
  jcb: WITH_CAVV,
  diners: WITH_CAVV,
} satisfies Record<string, Scheme>;

export type SchemeName = keyof typeof SCHEMES;

const PREFIXES: [RegExp, SchemeName][] = [
  [/^(5[1-5]|2[2-7])/, "mastercard"],
  [/^3[47]/, "amex"],
  [/^35/, "jcb"],
  [/^3[0689]/, "diners"],
];

export function schemeOf(card: string): SchemeName {
  return PREFIXES.find(([prefix]) => prefix.test(card))?.[1] ?? "visa";
}
