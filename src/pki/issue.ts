import { generateKeyPair, type KeyObject, randomBytes, type X509Certificate } from "node:crypto";
import { promisify } from "node:util";
import type { Credential } from "./credential.js";
import { type CertificateName, type Draft, HIERARCHY, issuerOf, type Profile } from "./hierarchy.js";

const DAY = 86_400_000;
const generate = promisify(generateKeyPair);

export async function generateKey({ curve }: Profile): Promise<KeyObject> {
  const pair = curve ? generate("ec", { namedCurve: curve }) : generate("rsa", { modulusLength: 2048 });
  return (await pair).privateKey;
}

/**
 * Certifies `key`. With no issuer the certificate is self-signed, and the key must be the private one.
 * The libraries load only here, since a start with existing certificates needs neither.
 */
export async function issueCertificate(
  { commonName, purpose, days }: Profile,
  key: KeyObject,
  issuer: Credential | undefined,
  hosts: string[] = [],
): Promise<X509Certificate> {
  const draft: Draft = {
    organization: "PIT Simulator - for testing only",
    commonName,
    purpose,
    // A fixed first byte keeps the number positive and its encoding minimal.
    serialNumber: `01${randomBytes(15).toString("hex")}`,
    notBefore: new Date(Date.now() + days[0] * DAY),
    notAfter: new Date(Date.now() + days[1] * DAY),
  };
  if (key.asymmetricKeyType === "ec" && issuer)
    return (await import("./ec.js")).certifyEcKey(draft, key, issuer, hosts);
  return (await import("./forge.js")).certifyRsaKey(draft, key, issuer, hosts);
}

/** Makes the named certificates, each after its issuer. The keys are all generated at once, on the thread pool. */
export async function issueSet(
  names: CertificateName[],
  serverHosts: string[],
): Promise<Map<CertificateName, Credential>> {
  const pending = names.map((name) => ({ name, generated: generateKey(HIERARCHY[name]) }));
  const credentials = new Map<CertificateName, Credential>();
  for (const { name, generated } of pending) {
    const [key, issuer] = [await generated, issuerOf(name)];
    const hosts = name === "server" ? serverHosts : [];
    const certificate = await issueCertificate(HIERARCHY[name], key, issuer && credentials.get(issuer), hosts);
    credentials.set(name, { key, certificate });
  }
  return credentials;
}
