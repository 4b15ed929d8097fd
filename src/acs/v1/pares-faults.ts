import { createHash } from "node:crypto";
import { formatTimestamp, parseTimestamp } from "../../protocol/v1/timestamps.js";
import type { XmlContent } from "../../protocol/v1/xml/write.js";
import type { ParesFault } from "../../scenarios/v1/faults.js";

/** A PARes's fields by path. */
export type Values = Record<string, string | undefined>;

/** What a damage does at each stage of writing a PARes. The same input always gives the same result. */
export interface FaultEffect {
  /** Fields to change before signing. */
  values?(values: Values): Values;
  extension?(): XmlContent;
  /** Whitespace between elements. */
  gap?: string;
  certificates?(chain: string[]): string[];
  /** What to sign in place of the SignedInfo that is sent. */
  signedInfo?(text: string): string;
  /** The Message's content, from the signed PARes, its Signature, and a PARes with no field changed. */
  content?(signed: string, signature: string, unchanged: () => string): string;
  payload?(base64: string): string;
}

const bytesFrom = (seed: string, outputLength: number): string =>
  createHash("shake256", { outputLength }).update(seed).digest("base64");

function other(path: string, replace: (value: string, values: Values) => string): FaultEffect {
  return { values: (values) => ({ [path]: replace(values[path] ?? "", values) }) };
}

/** So that the currency is all that differs, the other one has the same exponent. */
const CURRENCIES_BY_EXPONENT: Record<string, string[]> = { "0": ["392", "410"], "3": ["048", "414"] };
const DAY = 86_400_000;
const NO_CAVV: Values = { "TX.cavv": undefined, "TX.cavvAlgorithm": undefined };

export const FAULT_EFFECTS: Record<ParesFault, FaultEffect> = {
  "bad-signature": { signedInfo: (text) => `${text} ` },
  "no-signature": { content: (signed) => signed },
  "status-changed": {
    values: () => ({ "TX.status": "N" }),
    content: (signed, signature) => signed.replace("<status>N<", "<status>Y<") + signature,
  },
  "forged-first": {
    values: ({ pan = "" }) => ({ pan: "0".repeat(pan.length), "TX.status": "N", "TX.eci": undefined, ...NO_CAVV }),
    content: (signed, signature, unchanged) => unchanged().replace(' id="', ' id="forged-') + signed + signature,
  },
  "other-xid": other("Purchase.xid", (xid) => bytesFrom(xid, 20)),
  "other-amount": other("Purchase.purchAmount", (amount) => (Number(amount) === 100 ? "200" : "100")),
  "other-currency": other(
    "Purchase.currency",
    (currency, values) =>
      (CURRENCIES_BY_EXPONENT[values["Purchase.exponent"] ?? ""] ?? ["978", "840"]).find((each) => each !== currency) ??
      "",
  ),
  "other-merchant": other("Merchant.merID", (merID) => (merID === "111111111111" ? "222222222222" : "111111111111")),
  "other-acquirer": other("Merchant.acqBIN", (acqBIN) => (Number(acqBIN) === 411111 ? "422222" : "411111")),
  "other-date": other("Purchase.date", (date) => formatTimestamp((parseTimestamp(date) ?? DAY) - DAY)),
  "other-exponent": other("Purchase.exponent", (exponent) => (exponent === "3" ? "2" : "3")),
  "other-card": other(
    "pan",
    (pan) => pan.slice(0, -4) + pan.slice(-4).replace(/\d/g, (digit) => String((Number(digit) + 5) % 10)),
  ),
  "no-cavv": { values: () => ({ "TX.cavv": undefined }) },
  malformed: { content: (signed, signature) => signed.replace("</TX>", "") + signature },
  "cut-in-half": { payload: (base64) => base64.slice(0, base64.length / 2) },
  whitespace: {
    gap: " \t\n",
    content: (signed, signature) => `\n\t ${signed} \t\n${signature}\n`,
    payload: (base64) => base64.replace(/.{76}(?=.)/g, "$&\n"),
  },
  "root-first": { certificates: (chain) => chain.toReversed() },
  // The filler does not compress.
  oversized: {
    extension: () => ({ "@id": "pit.simulator.filler", "@critical": "false", filler: bytesFrom("filler", 24_000) }),
  },
};
