import { createPublicKey, type KeyObject, sign, X509Certificate } from "node:crypto";
import { isIP } from "node:net";
import forge from "node-forge";
import { type Credential, keyToPem } from "./credential.js";
import type { Draft, Purpose } from "./hierarchy.js";

// Everything that needs node-forge is here, so that a start with existing certificates need not load it.

const constraints = (cA: boolean): object => ({ name: "basicConstraints", cA, critical: true });
const usage = (flags: object): object => ({ name: "keyUsage", critical: true, ...flags });
const TLS = [constraints(false), usage({ digitalSignature: true, keyEncipherment: true })];
const EXTENSIONS: Record<Purpose, object[]> = {
  ca: [constraints(true), usage({ keyCertSign: true, cRLSign: true })],
  "issuing-without-ca-flag": [constraints(false), usage({ keyCertSign: true, digitalSignature: true })],
  signing: [constraints(false), usage({ digitalSignature: true })],
  encryption: [constraints(false), usage({ keyEncipherment: true })],
  server: [...TLS, { name: "extKeyUsage", serverAuth: true }],
  client: [...TLS, { name: "extKeyUsage", clientAuth: true }],
};

const toForgeKey = (key: KeyObject): forge.pki.rsa.PrivateKey => forge.pki.privateKeyFromPem(keyToPem(key));
const toDer = (value: forge.asn1.Asn1): Buffer => Buffer.from(forge.asn1.toDer(value).getBytes(), "binary");
const toForge = (certificate: X509Certificate): forge.pki.Certificate => forge.pki.certificateFromPem(`${certificate}`);

export function certifyRsaKey(
  draft: Draft,
  subjectKey: KeyObject,
  issuer: Credential | undefined,
  hosts: string[],
): X509Certificate {
  const publicKey = subjectKey.type === "public" ? subjectKey : createPublicKey(subjectKey);
  const certificate = forge.pki.createCertificate();
  certificate.publicKey = forge.pki.publicKeyFromPem(publicKey.export({ type: "spki", format: "pem" }).toString());
  certificate.serialNumber = draft.serialNumber;
  certificate.validity.notBefore = draft.notBefore;
  certificate.validity.notAfter = draft.notAfter;
  certificate.setSubject([
    { name: "organizationName", value: draft.organization },
    { name: "commonName", value: draft.commonName },
  ]);
  const parent = issuer ? toForge(issuer.certificate) : certificate;
  certificate.setIssuer(parent.subject.attributes);
  const altNames = hosts.map((host) => (isIP(host) ? { type: 7, ip: host } : { type: 2, value: host }));
  certificate.setExtensions([
    ...EXTENSIONS[draft.purpose].map((extension) => ({ ...extension })),
    { name: "subjectKeyIdentifier" },
    { name: "authorityKeyIdentifier", keyIdentifier: parent.generateSubjectKeyIdentifier().getBytes() },
    ...(altNames.length > 0 ? [{ name: "subjectAltName", altNames }] : []),
  ]);
  // Forge's own RSA is a hundred times slower than Node's, which the first start would show.
  const signWithNode = (): string =>
    sign("sha256", toDer(certificate.tbsCertificate), issuer?.key ?? subjectKey).toString("binary");
  certificate.sign({ sign: signWithNode } as unknown as forge.pki.rsa.PrivateKey, forge.md.sha256.create());
  return new X509Certificate(forge.pki.certificateToPem(certificate));
}

export function toPkcs12({ certificate, key }: Credential, authority: X509Certificate, password: string): Buffer {
  // Triple DES is the one cipher that old and new Java and OpenSSL 3 all read without options.
  const store = forge.pkcs12.toPkcs12Asn1(toForgeKey(key), [toForge(certificate), toForge(authority)], password, {
    algorithm: "3des",
    friendlyName: "pit-client",
  });
  return toDer(store);
}
