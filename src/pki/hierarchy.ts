export type Purpose = "ca" | "signing" | "issuing-without-ca-flag" | "server" | "client";

export interface Profile {
  commonName: string;
  purpose: Purpose;
  /** Validity, in days from the day of issue. */
  days: [from: number, to: number];
}

const YEAR = 365;
// The CAs are older than the expired certificates, so that those were once valid and fail for their date alone.
const authority = (commonName: string): Profile => ({ commonName, purpose: "ca", days: [-5 * YEAR, 25 * YEAR] });
export const leaf = (commonName: string, purpose: Purpose): Profile => ({ commonName, purpose, days: [-1, 396] });
const EXPIRED: Profile["days"] = [-2 * YEAR, -YEAR];

const ROOT = authority("PIT Simulator Signing Root");
const INTERMEDIATE = authority("PIT Simulator Issuer CA");
const SIGNER = leaf("PIT Simulator ACS Signer", "signing");

/** Every certificate that the simulator keeps, each after its issuer. The names are those of the files. */
export const HIERARCHY = {
  root: ROOT,
  intermediate: { ...INTERMEDIATE, issuer: "root" },
  signer: { ...SIGNER, issuer: "intermediate" },
  "expired-signer": { ...leaf("PIT Simulator Expired Signer", "signing"), days: EXPIRED, issuer: "intermediate" },
  "future-signer": {
    ...leaf("PIT Simulator Future Signer", "signing"),
    days: [20 * YEAR, 21 * YEAR],
    issuer: "intermediate",
  },
  "not-a-ca": { ...authority("PIT Simulator Not A CA"), purpose: "issuing-without-ca-flag", issuer: "intermediate" },
  "not-a-ca-signer": { ...leaf("PIT Simulator Rogue Signer", "signing"), issuer: "not-a-ca" },
  "second-root": authority("PIT Simulator Second Signing Root"),
  "second-a": { ...authority("PIT Simulator Issuer CA A"), issuer: "second-root" },
  "second-a-signer": { ...leaf("PIT Simulator ACS Signer A", "signing"), issuer: "second-a" },
  "second-b": { ...authority("PIT Simulator Issuer CA B"), issuer: "second-root" },
  "second-b-signer": { ...leaf("PIT Simulator ACS Signer B", "signing"), issuer: "second-b" },
  "look-alike-root": ROOT,
  "look-alike-intermediate": { ...INTERMEDIATE, issuer: "look-alike-root" },
  "look-alike-signer": { ...SIGNER, issuer: "look-alike-intermediate" },
  "tls-ca": authority("PIT Simulator TLS CA"),
  server: { ...leaf("PIT Simulator Server", "server"), issuer: "tls-ca" },
  client: { ...leaf("PIT Simulator Client", "client"), issuer: "tls-ca" },
  "expired-client": { ...leaf("PIT Simulator Expired Client", "client"), days: EXPIRED, issuer: "tls-ca" },
} satisfies Record<string, Profile & { issuer?: string }>;

export type CertificateName = keyof typeof HIERARCHY;
export const CERTIFICATE_NAMES = Object.keys(HIERARCHY) as CertificateName[];

export function issuerOf(name: CertificateName): CertificateName | undefined {
  const entry = HIERARCHY[name];
  return "issuer" in entry ? (entry.issuer as CertificateName) : undefined;
}

/** The certificate and its issuers, up to the root. */
export function lineageOf(name: CertificateName): CertificateName[] {
  const issuer = issuerOf(name);
  return issuer ? [name, ...lineageOf(issuer)] : [name];
}
