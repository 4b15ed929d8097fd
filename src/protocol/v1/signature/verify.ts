import { X509Certificate } from "node:crypto";
import { error, type Finding, NOTHING, warning } from "../../../common/finding.js";
import { leavesOf } from "../../certificate-chain.js";
import type { Message } from "../message.js";
import { contentKey, elementAt, findElement, localName, type XmlElement } from "../xml/read.js";
import {
  algorithmsOf,
  allIn,
  checkForm,
  invalid,
  REFER_TO_PARES,
  type SignatureProblem,
  USE_THE_USUAL,
  unsupported,
} from "./form.js";

const MOST_CERTIFICATES = 10;
const SEND_CHAIN =
  "Put the signer's certificate and its chain in KeyInfo, each as the base64 of its DER in an X509Certificate.";
const USUAL_ALGORITHM = /#(rsa-)?sha(1|256|512)$|#enveloped-signature$|REC-xml-c14n-20010315|xml-exc-c14n#/;

/** The mathematics alone. Whether the signer is trusted is for `checkChain`. */
export interface Verification {
  status: "valid" | "invalid" | "unsupported" | "absent";
  reason?: string;
  fix?: string;
  certificates: X509Certificate[];
  signer?: X509Certificate;
  /** What the signature covers, read back from the bytes that were digested. */
  signed: XmlElement[];
  algorithms?: string[];
}

function certificatesIn(signature: XmlElement): X509Certificate[] {
  const holders = elementAt(signature, "KeyInfo")?.children.flatMap((data) => data.children) ?? [];
  return holders
    .filter((holder) => localName(holder) === "X509Certificate")
    .slice(0, MOST_CERTIFICATES)
    .flatMap(({ text }) => {
      try {
        const certificate = new X509Certificate(Buffer.from(text, "base64"));
        return certificate.publicKey ? [certificate] : [];
      } catch {
        return [];
      }
    });
}

function withoutCertificate(signature: XmlElement): SignatureProblem {
  return findElement(signature, "X509Certificate")
    ? invalid("it carries no readable certificate", SEND_CHAIN)
    : unsupported("it carries no certificate", SEND_CHAIN);
}

export async function verifySignature(xml: string, pares: Message): Promise<Verification> {
  const signature = elementAt(pares.envelope, "Signature");
  if (!signature) return { status: "absent", certificates: [], signed: [] };
  const certificates = certificatesIn(signature);
  const leaves = leavesOf(certificates);
  const failed = (fault: SignatureProblem): Verification => ({ ...fault, certificates, signer: leaves[0], signed: [] });
  let fault = checkForm(signature, pares, xml);
  if (fault) return failed(fault);
  const { signedBy, OTHER_KEY } = await import("./digests.js");
  for (const signer of leaves) {
    const signed = signedBy(signer, xml);
    if (Array.isArray(signed))
      return { status: "valid", certificates, signer, signed, algorithms: algorithmsOf(signature) };
    fault = signed;
    if (fault !== OTHER_KEY) break;
  }
  return failed(fault ?? withoutCertificate(signature));
}

function checkAlgorithms(algorithms: string[]): Finding[] {
  const unusual = [...new Set(algorithms)].filter((name) => !USUAL_ALGORITHM.test(name));
  return unusual.map((actual) =>
    warning("signature.algorithm", "Signature", {
      message: "The signature verifies, but with an algorithm that an MPI may not know.",
      actual,
      expected: "RSA with SHA-1 or SHA-256, and Canonical XML 1.0",
      fix: USE_THE_USUAL,
    }),
  );
}

export function checkSignature({ status, reason, fix, algorithms = [] }: Verification): Finding[] {
  if (status === "valid") return checkAlgorithms(algorithms);
  const messages = {
    absent: "The PARes has no Signature.",
    invalid: `The signature does not verify: ${reason}.`,
    unsupported: `The signature cannot be checked: ${reason}.`,
  };
  return [
    error(`signature.${status}`, "Signature", {
      message: messages[status],
      actual: reason ?? NOTHING,
      expected: "an XML signature over the PARes, as its next sibling",
      fix: fix ?? "Sign every PARes, whatever its status, and put the Signature after it in the Message.",
    }),
  ];
}

/** In its canonical form an element also has the xml: attributes of those around it. */
function keyWithoutInherited(element: XmlElement): string {
  const own = Object.entries(element.attributes).filter(([name]) => !name.startsWith("xml:"));
  return contentKey({ ...element, attributes: Object.fromEntries(own) });
}

/** A valid signature over some other element says nothing about the PARes that is read. */
export function checkSignedElement({ status, signed }: Verification, pares: Message): Finding[] {
  const read = keyWithoutInherited(pares.element);
  const isRead = (element: XmlElement): boolean => element.name === "PARes" && keyWithoutInherited(element) === read;
  if (status !== "valid" || signed.some(isRead)) return [];
  const isOverMore = signed.flatMap(allIn).some(isRead);
  const hasSeveral = allIn(pares.envelope).filter(({ name }) => name === "PARes").length > 1;
  return [
    error("signature.other-element", "Signature", {
      message: `The signature verifies, but it is ${isOverMore ? "over more than the PARes" : "not over the first PARes in the message"}.`,
      actual: signed.map((element) => `${element.name} #${element.attributes.id ?? ""}`).join(", "),
      expected: `PARes #${pares.element.attributes.id ?? ""}`,
      fix: hasSeveral ? "Send one PARes, and make the signature's Reference point to its id." : REFER_TO_PARES,
    }),
  ];
}
