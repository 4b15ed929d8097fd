import { randomInt } from "node:crypto";
import { CAVV_RESULTS, createCavv, validateCavv } from "./cavv.js";
import { BROWSER_IP, CARD_EXPIRY, CONTACTS } from "./required-data.js";
import type { Proof, Scheme } from "./scheme.js";

const eightDigits = (): string => String(randomInt(1e8)).padStart(8, "0");

const newCavv = (card: string, proof: Proof): string =>
  createCavv(card, CAVV_RESULTS[proof], eightDigits() + eightDigits());

/** The ECIs and the CAVV that most schemes share with Visa, and none of Visa's own rules. */
export const LIKE_VISA: Omit<Scheme, "title" | "cards" | "directoryServerIds"> = {
  eci: { authenticated: "05", attempt: "06", neither: "07", informational: "07", recurring: "05" },
  cavvAlgorithm: "2",
  createCryptogram: newCavv,
  validateCryptogram: validateCavv,
  createValue: (card, kind) => newCavv(card, kind === "attempt" || kind === "exemption" ? "attempt" : "authenticated"),
  validateValue: validateCavv,
  reasons: {},
  informationalIndicators: ["05", "06", "07"],
  requiredData: [],
  softDeclineCode: "1A",
};

export const VISA: Scheme = {
  ...LIKE_VISA,
  title: "Visa",
  cards: /^4/,
  reasons: {
    "80": "no connection to the ACS",
    "81": "the ACS timed out",
    "82": "the ACS's reply was invalid",
    "83": "a system error at the ACS",
    "85": "the merchant is not eligible",
    "86": "the ACS lacks the version",
    "87": "the transaction is excluded from attempts",
    "88": "the ACS lacks the programme",
  },
  informationalIndicators: [...LIKE_VISA.informationalIndicators, "82"],
  directoryServerIds: ["A000000003"],
  requiredData: [
    { rule: "cardholder-name", anyOf: ["cardholderName"], paymentsOnly: true },
    { rule: "contact", anyOf: CONTACTS, paymentsOnly: true },
    { ...BROWSER_IP, paymentsOnly: true },
    CARD_EXPIRY,
  ],
};
