import { createHash, type KeyObject } from "node:crypto";
import { signOffThread } from "./signing-thread.js";
import { writeElement } from "./xml-write.js";

export const XMLDSIG = "http://www.w3.org/2000/09/xmldsig#";
const CANONICAL_XML = "http://www.w3.org/TR/2001/REC-xml-c14n-20010315";
const ALGORITHMS = {
  sha1: { signature: `${XMLDSIG}rsa-sha1`, digest: `${XMLDSIG}sha1` },
  sha256: {
    signature: "http://www.w3.org/2001/04/xmldsig-more#rsa-sha256",
    digest: "http://www.w3.org/2001/04/xmlenc#sha256",
  },
} as const;

export type SignatureHash = keyof typeof ALGORITHMS;

export interface Signer {
  key: KeyObject;
  /** Base64 DER, in the order in which the signature lists them. */
  certificates: string[];
}

/** The Signature element for an element that is written as canonical XML, in the form the real PIT used. */
export async function writeSignature(xml: string, id: string, signer: Signer, hash: SignatureHash): Promise<string> {
  const signedInfo = writeElement("SignedInfo", {
    "@xmlns": XMLDSIG,
    CanonicalizationMethod: { "@Algorithm": CANONICAL_XML },
    SignatureMethod: { "@Algorithm": ALGORITHMS[hash].signature },
    Reference: {
      "@URI": `#${id}`,
      DigestMethod: { "@Algorithm": ALGORITHMS[hash].digest },
      DigestValue: createHash(hash).update(xml).digest("base64"),
    },
  });
  const value = await signOffThread(hash, signedInfo, signer.key);
  const certificates = signer.certificates.map((der) => `<X509Certificate>${der}</X509Certificate>`).join("");
  const keyInfo = `<KeyInfo><X509Data>${certificates}</X509Data></KeyInfo>`;
  return `<Signature xmlns="${XMLDSIG}">${signedInfo}<SignatureValue>${value}</SignatureValue>${keyInfo}</Signature>`;
}
