import type { X509Certificate } from "node:crypto";
import { error, type Finding } from "../common/finding.js";

export interface Chain {
  /** From the signer upwards, as far as it could be followed. */
  path: X509Certificate[];
  isTrusted: boolean;
}

// Some issuers write the parts of a name in another order than their parent's subject has them.
const partsOf = (name: string | undefined): string => (name ?? "").toLowerCase().split("\n").sort().join("\n");

function isIssuedBy(child: X509Certificate, parent: X509Certificate): boolean {
  return partsOf(child.issuer) === partsOf(parent.subject) && child.verify(parent.publicKey);
}

const isSame = (a: X509Certificate, b: X509Certificate): boolean => a.raw.equals(b.raw);

export function nameOf(certificate: X509Certificate): string {
  return (certificate.subject ?? "").replaceAll("\n", ", ");
}

/** The certificates that issued none of the others. Their order in a signature tells nothing. */
export function leavesOf(certificates: X509Certificate[]): X509Certificate[] {
  return certificates.filter((one) => !certificates.some((other) => !isSame(one, other) && isIssuedBy(other, one)));
}

export function buildChain(signer: X509Certificate, others: X509Certificate[], roots: X509Certificate[]): Chain {
  const path: X509Certificate[] = [];
  let next: X509Certificate | undefined = signer;
  while (next) {
    const current: X509Certificate = next;
    path.push(current);
    if (roots.some((root) => isSame(root, current))) return { path, isTrusted: true };
    next = [...roots, ...others].find(
      (parent) => !path.some((seen) => isSame(seen, parent)) && isIssuedBy(current, parent),
    );
  }
  return { path, isTrusted: false };
}

export function checkTrust({ path, isTrusted }: Chain): Finding[] {
  const top = path.at(-1);
  if (isTrusted || !top) return [];
  return [
    error("chain.untrusted", "Signature.KeyInfo", {
      message: "The signer's chain does not end at a trusted root.",
      actual: `a chain that ends at ${nameOf(top)}`,
      expected: "a chain to one of the trusted signing roots",
      fix: isIssuedBy(top, top)
        ? "If that is your signing root, give it to the simulator as one to trust."
        : "Send every intermediate certificate too, and give the simulator your signing root as one to trust.",
    }),
  ];
}

export function checkDates({ path }: Chain, now: number): Finding[] {
  return path
    .filter(({ validFrom, validTo }) => !(Date.parse(validFrom) <= now && now <= Date.parse(validTo)))
    .map((certificate) =>
      error("chain.dates", "Signature.KeyInfo", {
        message: `${nameOf(certificate)} ${now < Date.parse(certificate.validFrom) ? "is not yet valid" : "has expired"}.`,
        actual: `valid from ${certificate.validFrom} to ${certificate.validTo}`,
        expected: "valid now",
        fix:
          certificate === path[0]
            ? "Sign with a certificate that is valid today."
            : "Sign under a CA whose own certificate is valid today.",
      }),
    );
}

export function checkAuthorities({ path }: Chain): Finding[] {
  // Old roots are version 1 certificates, which have no CA flag.
  const issuers = path.slice(1).filter((certificate) => !isIssuedBy(certificate, certificate));
  return issuers
    .filter((issuer) => !issuer.ca)
    .map((issuer) =>
      error("chain.not-ca", "Signature.KeyInfo", {
        message: `${nameOf(issuer)} issued a certificate in the chain, but is not a CA.`,
        actual: "CA:FALSE",
        expected: "basicConstraints CA:TRUE",
        fix: "Have a CA issue the signer's certificate.",
      }),
    );
}

export function checkChain(chain: Chain, now: number): Finding[] {
  return [...checkTrust(chain), ...checkDates(chain, now), ...checkAuthorities(chain)];
}
