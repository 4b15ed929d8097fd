// @peculiar/x509 needs this polyfill to be loaded before it.

import type { Finding } from "../../../common/finding.js";
import { error, warning } from "../../../common/finding.js";
import { messageOf } from "../../../common/user-error.js";
import { checkChain } from "../../../protocol/certificate-chain.js";
import "reflect-metadata";
import { X509Certificate } from "node:crypto";
import * as x509 from "@peculiar/x509";

const FIELD = "acsSignedContent.x5c";
const MOST_CERTIFICATES = 8;
const LEAST_RSA_BITS = 2048;

const toNode = ({ rawData }: x509.X509Certificate): X509Certificate => new X509Certificate(Buffer.from(rawData));

function lacksUsage(certificate: x509.X509Certificate, usage: x509.KeyUsageFlags): boolean {
  const usages = certificate.getExtension(x509.KeyUsagesExtension)?.usages;
  return usages !== undefined && (usages & usage) === 0;
}

/** `place` counts from the signer, which is 0. */
function whyUnfit(certificate: x509.X509Certificate, place: number): string | undefined {
  const bits = toNode(certificate).publicKey.asymmetricKeyDetails?.modulusLength ?? LEAST_RSA_BITS;
  if (bits < LEAST_RSA_BITS) return `has an RSA key of ${bits} bits, where ${LEAST_RSA_BITS} are the least`;
  if (place === 0) return lacksUsage(certificate, x509.KeyUsageFlags.digitalSignature) ? "may not sign" : undefined;
  if (lacksUsage(certificate, x509.KeyUsageFlags.keyCertSign)) return "may not issue certificates";
  const pathLength = certificate.getExtension(x509.BasicConstraintsExtension)?.pathLength ?? place;
  return pathLength < place - 1 ? `allows only ${pathLength} CAs below it` : undefined;
}

function checkUsage(path: x509.X509Certificate[]): Finding[] {
  return path.flatMap((certificate, place) => {
    const problem = whyUnfit(certificate, place);
    if (!problem) return [];
    const why = {
      actual: problem,
      expected: "a certificate fit for its place",
      fix: "Have the certificate issued anew.",
    };
    return error("chain.usage", FIELD, { ...why, message: `${certificate.subject} ${problem}.` });
  });
}

async function judgeChain(encoded: string[], roots: X509Certificate[]): Promise<Finding[]> {
  const sent = encoded.map((each) => new x509.X509Certificate(new Uint8Array(Buffer.from(each, "base64"))));
  const [signer] = sent;
  if (!signer) throw new Error("it holds no certificate");
  const trusted = roots.map(({ raw }) => new x509.X509Certificate(new Uint8Array(raw)));
  const built = await new x509.X509ChainBuilder({ certificates: [...trusted, ...sent] }).build(signer);
  const rootAt = built.findIndex((certificate) => trusted.some((root) => root.equal(certificate)));
  const path = [...built].slice(0, rootAt < 0 ? undefined : rootAt + 1);
  const findings = [...checkChain({ path: path.map(toNode), isTrusted: rootAt >= 0 }, Date.now()), ...checkUsage(path)];
  if (rootAt > 0 && sent.some((certificate) => path[rootAt]?.equal(certificate))) {
    const why = { actual: "the root too", expected: "the signer and each intermediate", fix: "Leave the root out." };
    findings.push(
      warning("chain.root-sent", FIELD, { ...why, message: "x5c holds the root, which the SDK has itself." }),
    );
  }
  return findings.map((finding) => ({ ...finding, field: FIELD }));
}

/** Checks x5c: the signer comes first, and the others lead from it to one of `roots`. */
export function checkSignerChain(x5c: string[], roots: X509Certificate[]): Promise<Finding[]> {
  return judgeChain(x5c.slice(0, MOST_CERTIFICATES), roots).catch((cause) => [
    error("chain.unreadable", FIELD, {
      message: `x5c cannot be read as a chain: ${messageOf(cause)}.`,
      actual: `${x5c.length} items`,
      expected: "the signer's certificate, and then each intermediate",
      fix: "Give each certificate as DER in ordinary base64, with no PEM lines.",
    }),
  ]);
}
