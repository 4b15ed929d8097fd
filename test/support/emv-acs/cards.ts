import { randomBytes } from "node:crypto";
import type { Acs, Message } from "./types.js";

export const PASSWORD = "739152";
export const TRIES = 3;

const KINDS = ["frictionless", "challenge", "attempt", "denied", "unavailable", "rejected", "outOfBand", "decoupled"];

function withCheckDigit(digits: string) {
  const values = [...digits].reverse().map((digit, place) => Number(digit) * (place % 2 ? 1 : 2));
  const sum = values.reduce((total, value) => total + (value > 9 ? value - 9 : value), 0);
  return digits + ((10 - (sum % 10)) % 10);
}

/** The issuer has cards of two schemes, so that a fault can touch one scheme only. */
export function cards(acs: Acs): Record<string, string> {
  const mastercard = (kind) =>
    acs.has("mastercard-cards") || acs.has("mastercard-value-without-k") || ["attempt", "outOfBand"].includes(kind);
  return Object.fromEntries(
    KINDS.map((kind, index) => [kind, withCheckDigit(`${mastercard(kind) ? "535522" : "492957"}31862047${index}`)]),
  );
}

export const cardKind = (acs: Acs, card: string) => Object.entries(cards(acs)).find(([, own]) => own === card)?.[0];
export const isMastercard = (card: string) => card.startsWith("5");

const VISA_ECI = { Y: "05", A: "06", I: "07" };
const MASTERCARD_ECI = { Y: "02", A: "01", I: "06" };
/** The value's second byte, whose first four bits finish its second letter: kA, kE and kN. */
const MASTERCARD_LETTER = { Y: 0x00, A: 0x40, I: 0xd0 };

/** The eci and authenticationValue that go with a status. */
export function proof(acs: Acs, areq: Message, status: string): Message {
  const mastercard = isMastercard(areq.acctNumber);
  if (!(status in VISA_ECI)) return acs.has("eci-with-every-status") ? { eci: mastercard ? "00" : "07" } : {};
  if (areq.messageCategory !== "01") return {};
  let value = randomBytes(mastercard ? 21 : 20);
  if (!mastercard) value[0] = status === "A" ? 7 : 0;
  else if (acs.has("mastercard-value-without-k")) value[0] = 0xc6;
  else value.set([0x90, MASTERCARD_LETTER[status]]);
  if (acs.has("repeats-value")) value = acs.shared[`value ${areq.acctNumber}`] ??= value;
  return {
    eci: (mastercard && !acs.has("visa-eci-on-mastercard") ? MASTERCARD_ECI : VISA_ECI)[status],
    authenticationValue: value.toString(acs.has("value-in-hex") ? "hex" : "base64"),
  };
}
