// What acs-extra asks of the certificate that signs a PARes.
import type { X509Certificate } from "node:crypto";
import { error, type Finding } from "../../../common/finding.js";
import { nameOf } from "../../../protocol/certificate-chain.js";
import type { SignerCheck } from "../../../scenarios/v1/issuer/acs-case.js";

const FIELD = "Signature.KeyInfo";
const FEWEST_BITS = 2048;
const [TLS_SERVER, TLS_CLIENT] = ["1.3.6.1.5.5.7.3.1", "1.3.6.1.5.5.7.3.2"];

/** Node reads only the extended usages. */
async function mayKeySign({ raw }: X509Certificate): Promise<boolean> {
  await import("reflect-metadata");
  const x509 = await import("@peculiar/x509");
  const stated = new x509.X509Certificate(new Uint8Array(raw)).getExtension(x509.KeyUsagesExtension);
  return !stated || (stated.usages & (x509.KeyUsageFlags.digitalSignature | x509.KeyUsageFlags.nonRepudiation)) !== 0;
}

/** Real signers are also marked for TLS clients, so that mark alone is no fault. */
function isForTlsServers({ keyUsage: extended = [] }: X509Certificate): boolean {
  return extended.includes(TLS_SERVER) && extended.every((usage) => usage === TLS_SERVER || usage === TLS_CLIENT);
}

async function checkPurpose(signer: X509Certificate): Promise<Finding[]> {
  const actual = isForTlsServers(signer)
    ? "a TLS server's certificate"
    : !(await mayKeySign(signer)) && "a keyUsage that allows no signature";
  if (!actual) return [];
  return [
    error("signer.purpose", FIELD, {
      message: `The PARes is signed by ${nameOf(signer)}, whose key is not for signing.`,
      actual,
      expected: "keyUsage digitalSignature or nonRepudiation, on a certificate that is not a TLS server's",
      fix: "Sign with a key and a certificate that serve nothing else.",
    }),
  ];
}

function checkStrength({ publicKey }: X509Certificate): Finding[] {
  const bits = publicKey.asymmetricKeyDetails?.modulusLength ?? FEWEST_BITS;
  if (bits >= FEWEST_BITS) return [];
  return [
    error("signer.strength", FIELD, {
      message: `The PARes is signed with a key of ${bits} bits.`,
      actual: `${bits} bits`,
      expected: `at least ${FEWEST_BITS} bits`,
      fix: "Make a longer key, and have it certified.",
    }),
  ];
}

/** A PARes with no signer has failed already. */
export async function checkSigner(
  check: SignerCheck | undefined,
  signer: X509Certificate | undefined,
): Promise<Finding[]> {
  return check && signer ? { purpose: checkPurpose, strength: checkStrength }[check](signer) : [];
}
