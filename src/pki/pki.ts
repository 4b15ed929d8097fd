import type { X509Certificate } from "node:crypto";
import { isIP } from "node:net";
import { messageOf, UserError } from "../common/user-error.js";
import { ACS_CERTIFICATES, type AcsCertificate } from "./certificate-request.js";
import { type Credential, keyToPem, type Signer, toPem } from "./credential.js";
import { CertificateFolder, type Credentials } from "./folder.js";
import {
  type CertificateName,
  HIERARCHY,
  issuerOf,
  leaf,
  lineageOf,
  namesIn,
  SET_NAMES,
  type SetName,
} from "./hierarchy.js";
import { generateKey, issueCertificate, issueSet } from "./issue.js";

const PKCS12_PASSWORD = "changeit";
const RENEW_WITHIN = 60 * 86_400_000;

function coversExactly(certificate: X509Certificate, hosts: string[]): boolean {
  const listed = certificate.subjectAltName?.split(", ") ?? [];
  const covers = (host: string): unknown => (isIP(host) ? certificate.checkIP(host) : listed.includes(`DNS:${host}`));
  return listed.length === hosts.length && hosts.every(covers);
}

/** The simulator's certificates: made once, kept in a folder, and handed out from here. */
export class Pki {
  private readonly credentials: Credentials = new Map();
  /** Why a set could not be added. It is not made in memory instead: a peer would trust a root that a restart loses. */
  readonly gaps = new Map<SetName, string>();

  private constructor(
    private readonly folder: CertificateFolder,
    private readonly hosts: string[],
  ) {}

  /** `hosts` are the names that the TLS certificate must cover. Call `renew` before serving. */
  static async open(path: string, hosts: string[]): Promise<Pki> {
    const pki = new Pki(new CertificateFolder(path), hosts);
    for (const set of SET_NAMES) await pki.load(set);
    pki.folder.publish("signing-roots.pem", pki.signingRoots.join(""));
    pki.folder.publish("tls-ca.pem", pki.tlsCa);
    return pki;
  }

  private async load(set: SetName): Promise<void> {
    const { folder } = this;
    try {
      if (!folder.has(set)) await folder.create(set, () => issueSet(namesIn(set), this.hosts));
    } catch (cause) {
      const problem = `Cannot create certificates in ${folder.path}: ${messageOf(cause)}.`;
      if (set === "private") throw new UserError(`${problem} Choose a writable --certs-dir.`);
      this.gaps.set(set, problem);
      return;
    }
    for (const [name, credential] of folder.load(set)) this.credentials.set(name, credential);
  }

  /** Reissues, with the same key and CA, each leaf that is near its end or covers other names than it should. */
  async renew(): Promise<{ name: CertificateName; isSaved: boolean }[]> {
    const renewed = [];
    for (const [name, { certificate, key }] of this.credentials) {
      const issuer = issuerOf(name);
      const hosts = name === "server" ? this.hosts : [];
      const shouldBeValid = HIERARCHY[name].days[1] > 0;
      const isNearEnd = shouldBeValid && Date.parse(certificate.validTo) - Date.now() < RENEW_WITHIN;
      if (!issuer || (!isNearEnd && coversExactly(certificate, hosts))) continue;
      const reissued = await issueCertificate(HIERARCHY[name], key, this.credential(issuer), hosts);
      this.credentials.set(name, { key, certificate: reissued });
      renewed.push({ name, isSaved: this.folder.replace(name, this.credential(name)) });
    }
    return renewed;
  }

  /** What to tell the user, where an older folder lacks this certificate and cannot be written. */
  whyMissing(name: CertificateName): string | undefined {
    if (this.credentials.has(name)) return undefined;
    return `The simulator has no certificate "${name}": its --certs-dir is from an earlier release and cannot be written. Start it once with that folder writable. The roots in it are kept.`;
  }

  /** Throws a UserError that says `whyMissing`, if there is none. */
  credential(name: CertificateName): Credential {
    const credential = this.credentials.get(name);
    if (!credential) throw new UserError(`${this.whyMissing(name)}`, 503);
    return credential;
  }

  /** The certificate and its issuers, up to the root. */
  private chain(name: CertificateName): X509Certificate[] {
    return lineageOf(name).map((each) => this.credential(each).certificate);
  }

  get signingRoots(): X509Certificate[] {
    return [this.credential("root").certificate, this.credential("second-root").certificate];
  }

  get tlsCa(): string {
    return this.credential("tls-ca").certificate.toString();
  }

  /** Options for either end of a TLS connection. */
  tlsIdentity(name: "server" | "client" | "expired-client" | "foreign-client"): { cert: string; key: string } {
    const { certificate, key } = this.credential(name);
    return { cert: certificate.toString(), key: keyToPem(key) };
  }

  signer(name: CertificateName): Signer {
    return { key: this.credential(name).key, certificates: this.chain(name).map(({ raw }) => raw.toString("base64")) };
  }

  clientPem(): string {
    return toPem(this.credential("client"));
  }

  async clientPkcs12(): Promise<Buffer> {
    const { toPkcs12 } = await import("./forge.js");
    return toPkcs12(this.credential("client"), this.credential("tls-ca").certificate, PKCS12_PASSWORD);
  }

  async trustStore(names: CertificateName[]): Promise<Buffer> {
    const { toTrustStore } = await import("./trust-store.js");
    return toTrustStore(names.map((name) => [`pit-${name}`, this.credential(name).certificate]));
  }

  /** A certificate for an ACS under test, as PEM: the chain from the leaf up, then the key unless a CSR gave it. */
  async issueForAcs(purpose: AcsCertificate, hosts: string[], csr: string | undefined): Promise<string> {
    const { usage, issuer, ...allowed } = ACS_CERTIFICATES[purpose];
    const profile = leaf(`ACS under test - ${purpose}`, usage);
    const key = csr ? await (await import("./csr.js")).keyFromRequest(csr, allowed) : await generateKey(profile);
    const certificate = await issueCertificate(profile, key, this.credential(issuer), hosts);
    return [certificate, ...this.chain(issuer)].join("") + (csr ? "" : keyToPem(key));
  }
}
