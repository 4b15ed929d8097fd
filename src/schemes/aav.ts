import { createHash, createHmac } from "node:crypto";
import type { CavvResultCode } from "./cavv.js";

// Mastercard's Accountholder Authentication Value, cavvAlgorithm 3.

/** A published test key. */
const KEY = Buffer.alloc(20, 0x0b);
const ACS_ID = 0x01;
export const AAV_CONTROL = { authenticated: 0x8c, attempt: 0x86 } as const;

function macOf(card: string, data: Buffer): Buffer {
  return createHmac("sha1", KEY)
    .update(Buffer.from(card.padEnd(20, "F"), "hex"))
    .update(data)
    .digest()
    .subarray(0, 5);
}

export function createAav(card: string, control: number, merchantName: string, sequence: number): string {
  const data = Buffer.alloc(15);
  data.writeUInt8(control, 0);
  createHash("sha1").update(merchantName).digest().copy(data, 1, 0, 8);
  data.writeUInt8(ACS_ID, 9);
  // The high half is the method (1 for a password, 0 for none), the low half the key's id.
  data.writeUInt8(control === AAV_CONTROL.authenticated ? 0x11 : 0x01, 10);
  data.writeUInt32BE(sequence, 11);
  return Buffer.concat([data, macOf(card, data)]).toString("base64");
}

export function isAav(bytes: Buffer): boolean {
  return bytes.length === 20 && (bytes[0] === AAV_CONTROL.authenticated || bytes[0] === AAV_CONTROL.attempt);
}

/** Gives the CAVV's result codes, so that one field serves every scheme. */
export function validateAav(bytes: Buffer, card: string): CavvResultCode {
  if (!isAav(bytes)) return "0";
  const matches = macOf(card, bytes.subarray(0, 15)).equals(bytes.subarray(15));
  if (bytes[0] === AAV_CONTROL.authenticated) return matches ? "2" : "1";
  return matches ? "3" : "4";
}
