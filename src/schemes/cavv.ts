import { type Cipher, createCipheriv } from "node:crypto";

/** Two single DES keys, 16 hex digits each. */
export interface CavvKeys {
  keyA: string;
  keyB: string;
}

/** Published test keys. They protect nothing, so that anyone can check our CAVVs. */
export const SIMULATOR_KEYS: CavvKeys = { keyA: "0123456789ABCDEF", keyB: "FEDCBA9876543210" };

export const CAVV_RESULTS = { authenticated: "00", attempt: "07", standInAttempt: "08" } as const;

export interface CavvParts {
  result: string;
  secondFactor: string;
  keyIndicator: string;
  cvv: string;
  unpredictableNumber: string;
  /** The Authentication Tracking Number, 16 digits. */
  atn: string;
}

/** Encrypt, decrypt, encrypt. With one key three times it is single DES, which Node lacks. */
function tripleDes(outerKey: string, innerKey: string): Cipher {
  return createCipheriv("des-ede3", Buffer.from(outerKey + innerKey + outerKey, "hex"), null).setAutoPadding(false);
}

const CIPHERS = new WeakMap<CavvKeys, [single: Cipher, triple: Cipher]>();

/** Each pair of keys is set up once. In ECB mode a cipher that is given only whole blocks keeps nothing between them. */
function ciphersOf(keys: CavvKeys): [single: Cipher, triple: Cipher] {
  const ciphers = CIPHERS.get(keys) ?? [tripleDes(keys.keyA, keys.keyA), tripleDes(keys.keyA, keys.keyB)];
  CIPHERS.set(keys, ciphers);
  return ciphers;
}

export function computeCvv(card: string, fourDigits: string, threeDigits: string, keys: CavvKeys): string {
  const [single, triple] = ciphersOf(keys);
  const data = Buffer.alloc(16);
  data.write((card + fourDigits + threeDigits).padEnd(32, "0"), "hex");
  const mixed = single.update(data.subarray(0, 8)).map((byte, index) => byte ^ data.readUInt8(8 + index));
  const hex = triple.update(mixed).toString("hex");
  const fromLetters = hex.replace(/\d/g, "").replace(/./g, (letter) => String(Number.parseInt(letter, 16) - 10));
  return (hex.replace(/\D/g, "") + fromLetters).slice(0, 3);
}

const toSixteenDigits = (card: string): string => card.padStart(16, "0").slice(-16);

export function createCavv(card: string, result: string, atn: string, keys: CavvKeys = SIMULATOR_KEYS): string {
  const unpredictableNumber = atn.slice(-4);
  const cvv = computeCvv(toSixteenDigits(card), unpredictableNumber, `${result.slice(1)}00`, keys);
  return Buffer.from(`${result}00010${cvv}${unpredictableNumber}${atn}`.padEnd(40, "0"), "hex").toString("base64");
}

export function parseCavv(bytes: Buffer): CavvParts | undefined {
  const parts = /^(0\d)(\d\d)(\d\d)0(\d{3})(\d{4})(\w{16})\w{10}$/.exec(bytes.toString("hex"));
  if (!parts) return undefined;
  const [, result = "", secondFactor = "", keyIndicator = "", cvv = "", unpredictableNumber = "", atn = ""] = parts;
  return { result, secondFactor, keyIndicator, cvv, unpredictableNumber, atn };
}

export const CAVV_RESULT_CODES = {
  "": "no CAVV was sent",
  "0": "the CAVV cannot be read",
  "1": "authentication: the CAVV failed validation",
  "2": "authentication: the CAVV passed validation",
  "3": "attempt: the CAVV passed validation",
  "4": "attempt: the CAVV failed validation",
  "9": "stand-in attempt: the CAVV failed validation",
  A: "stand-in attempt: the CAVV passed validation",
} as const;

export type CavvResultCode = keyof typeof CAVV_RESULT_CODES;

const CODES_BY_RESULT: Record<string, { passed: CavvResultCode; failed: CavvResultCode }> = {
  [CAVV_RESULTS.authenticated]: { passed: "2", failed: "1" },
  [CAVV_RESULTS.attempt]: { passed: "3", failed: "4" },
  [CAVV_RESULTS.standInAttempt]: { passed: "A", failed: "9" },
};

/** Recomputes a CAVV as the network does in an authorization. */
export function validateCavv(bytes: Buffer, card: string, keys: CavvKeys = SIMULATOR_KEYS): CavvResultCode {
  const parts = parseCavv(bytes);
  const codes = parts && CODES_BY_RESULT[parts.result];
  if (!parts || !codes) return "0";
  // Some ACSs use a 13- or 19-digit card number unchanged.
  const matches = [toSixteenDigits(card), card].some(
    (form) =>
      computeCvv(form, parts.unpredictableNumber, parts.result.slice(1) + parts.secondFactor, keys) === parts.cvv,
  );
  return matches ? codes.passed : codes.failed;
}
