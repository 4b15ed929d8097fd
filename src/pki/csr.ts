// @peculiar/x509 needs this polyfill to be loaded before it.
import "reflect-metadata";
import { createPublicKey, type KeyObject } from "node:crypto";
import { Pkcs10CertificateRequest } from "@peculiar/x509";
import { messageOf, UserError } from "../common/user-error.js";
import type { AllowedKeys } from "./certificate-request.js";

const CURVES: Record<string, string> = { prime256v1: "P-256", secp384r1: "P-384" };

function checkKey({ asymmetricKeyType: type, asymmetricKeyDetails: details }: KeyObject, allowed: AllowedKeys): void {
  const { modulusLength = 0, namedCurve = "" } = details ?? {};
  const curve = CURVES[namedCurve] ?? namedCurve;
  if (type === "rsa" ? modulusLength >= allowed.leastRsaBits : allowed.curves.includes(curve)) return;
  const actual = type === "rsa" ? `RSA of ${modulusLength} bits` : `${type?.toUpperCase()}${curve && ` on ${curve}`}`;
  const orEc = allowed.curves.length > 0 ? `, or EC on ${allowed.curves.join(" or ")}` : "";
  throw new Error(`its key is ${actual}, and this purpose takes RSA of ${allowed.leastRsaBits} bits or more${orEc}`);
}

/** The public key that a certificate signing request asks to have certified. */
export async function keyFromRequest(pem: string, allowed: AllowedKeys): Promise<KeyObject> {
  try {
    const base64 = /-----BEGIN (?:NEW )?CERTIFICATE REQUEST-----([^-]+)-----END/.exec(pem)?.[1];
    if (!base64) throw new Error('it must be PEM, which starts with "-----BEGIN CERTIFICATE REQUEST-----"');
    const request = new Pkcs10CertificateRequest(new Uint8Array(Buffer.from(base64, "base64")));
    const key = createPublicKey({ key: Buffer.from(request.publicKey.rawData), format: "der", type: "spki" });
    checkKey(key, allowed);
    if (!(await request.verify())) throw new Error("its signature does not verify");
    return key;
  } catch (cause) {
    throw new UserError(`The CSR cannot be used: ${messageOf(cause)}.`);
  }
}
