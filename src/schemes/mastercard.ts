import { randomBytes, randomInt } from "node:crypto";
import { AAV_CONTROL, createAav, validateAav } from "./aav.js";
import { BROWSER_IP, CARD_EXPIRY, CONTACTS } from "./required-data.js";
import type { Scheme, ValueKind } from "./scheme.js";

/** How a value begins in base64. Those of an exemption and of a recurring payment are unconfirmed. */
const LEADING_LETTERS: Record<ValueKind, string> = {
  frictionless: "kA",
  challenged: "kB",
  attempt: "kE",
  exemption: "kN",
  recurring: "kO",
  "trust-list": "kR",
  decoupled: "kS",
  "data-only": "kX",
};

const VALUE_BYTES = 21;

export const MASTERCARD: Scheme = {
  title: "Mastercard",
  // From 5018 on, these are Maestro's.
  cards: /^(5[1-5]|2[2-7]|5018|5020|5038|5[6-8]|6304|639|67)/,
  eci: { authenticated: "02", attempt: "01", neither: "00", informational: "06", recurring: "07" },
  cavvAlgorithm: "3",
  createCryptogram: (card, proof, merchantName) =>
    createAav(card, AAV_CONTROL[proof === "authenticated" ? proof : "attempt"], merchantName, randomInt(2 ** 32)),
  validateCryptogram: validateAav,
  createValue: (_card, kind) => LEADING_LETTERS[kind] + randomBytes(VALUE_BYTES).toString("base64").slice(2),
  reasons: { "80": "data only", "81": "an exemption was accepted", "82": "a mandated challenge could not be done" },
  informationalIndicators: ["05", "06", "07"],
  dataOnly: { category: "80", reason: "80", eci: "04" },
  directoryServerIds: ["A000000004"],
  requiredData: [
    { rule: "cardholder", anyOf: ["cardholderName", ...CONTACTS] },
    { rule: "address", anyOf: ["billAddrLine1", "shipAddrLine1"] },
    BROWSER_IP,
    CARD_EXPIRY,
  ],
  softDeclineCode: "65",
  challengesNewCards: true,
  wantsTransactionInAuthorization: true,
};
