// @peculiar/x509 needs this polyfill to be loaded before it.
import "reflect-metadata";
import { createPublicKey, type KeyObject, X509Certificate } from "node:crypto";
import { isIP } from "node:net";
import * as x509 from "@peculiar/x509";
import type { Credential } from "./credential.js";
import type { Draft, Purpose } from "./hierarchy.js";

const RSA_SHA256 = { name: "RSASSA-PKCS1-v1_5", hash: "SHA-256" };
const TLS_USAGES: Partial<Record<Purpose, string>> = {
  server: x509.ExtendedKeyUsage.serverAuth,
  client: x509.ExtendedKeyUsage.clientAuth,
};

/** A leaf for an EC key, under an RSA issuer. node-forge cannot write one. */
export async function certifyEcKey(
  draft: Draft,
  key: KeyObject,
  issuer: Credential,
  hosts: string[],
): Promise<X509Certificate> {
  const tlsUsage = TLS_USAGES[draft.purpose];
  const altNames = hosts.map((value): x509.JsonGeneralName => ({ type: isIP(value) ? "ip" : "dns", value }));
  const subjectKey = key.type === "public" ? key : createPublicKey(key);
  const publicKey = new x509.PublicKey(subjectKey.export({ type: "spki", format: "pem" }).toString());
  const parent = new x509.X509Certificate(issuer.certificate.toString());
  const issuerKey = new Uint8Array(issuer.key.export({ type: "pkcs8", format: "der" }));
  const { keyAgreement, digitalSignature } = x509.KeyUsageFlags;
  const certificate = await x509.X509CertificateGenerator.create({
    serialNumber: draft.serialNumber,
    notBefore: draft.notBefore,
    notAfter: draft.notAfter,
    subject: [{ O: [draft.organization] }, { CN: [draft.commonName] }],
    issuer: parent.subjectName,
    publicKey,
    signingKey: await crypto.subtle.importKey("pkcs8", issuerKey, RSA_SHA256, false, ["sign"]),
    signingAlgorithm: RSA_SHA256,
    extensions: [
      new x509.BasicConstraintsExtension(false, undefined, true),
      new x509.KeyUsagesExtension(draft.purpose === "encryption" ? keyAgreement : digitalSignature, true),
      await x509.SubjectKeyIdentifierExtension.create(publicKey),
      await x509.AuthorityKeyIdentifierExtension.create(parent.publicKey),
      ...(tlsUsage ? [new x509.ExtendedKeyUsageExtension([tlsUsage])] : []),
      ...(altNames.length > 0 ? [new x509.SubjectAlternativeNameExtension(altNames)] : []),
    ],
  });
  return new X509Certificate(certificate.toString("pem"));
}
