// The mathematics, by xml-crypto. Loaded on first use: serving an MPI never verifies a signature.
import type { X509Certificate } from "node:crypto";
import { DOMParser } from "@xmldom/xmldom";
import { escapeText } from "../../../common/markup.js";
import { messageOf } from "../../../common/user-error.js";
import { parseXml, type XmlElement } from "../xml/read.js";
import { newVerifier } from "./algorithms.js";
import { invalid, REFER_TO_PARES, type SignatureProblem, USE_THE_USUAL, unsupported } from "./form.js";
import { XMLDSIG } from "./sign.js";

const CHANGED = invalid(
  "the PARes was changed after it was signed",
  "Digest the canonical form of the PARes as it is sent, and do not reformat or edit it afterwards.",
);
export const OTHER_KEY: SignatureProblem = invalid(
  "SignatureValue does not match the signer's key",
  "Sign the canonical form of SignedInfo, with the key of the certificate that you send, and do not reformat it.",
);

/** The same document in a form that xmldom reads rightly. */
function forXmldom(xml: string): string {
  return (
    xml
      // An empty CDATA section would stop it, and the references below would not count inside one.
      .replace(/<!--.*?-->|<\?.*?\?>|<!\[CDATA\[(.*?)\]\]>/gs, (all, text?: string) =>
        text === undefined ? all : escapeText(text.replace(/\r\n?/g, "\n")),
      )
      // It takes these for line ends, as XML 1.1 does. As references they keep their meaning in XML 1.0.
      .replace(/[\u0085\u2028]/g, (character) => `&#${character.charCodeAt(0)};`)
  );
}

const elementsIn = (parent: Node | undefined): Element[] =>
  Array.from(parent?.childNodes ?? []).filter((node): node is Element => node.nodeType === node.ELEMENT_NODE);

function explain(cause: unknown): SignatureProblem {
  const said = messageOf(cause);
  if (/signature value/.test(said)) return OTHER_KEY;
  const algorithm = /algorithm '(.*)' is not supported/s.exec(said)?.[1];
  return algorithm === undefined ? invalid(said, USE_THE_USUAL) : unsupported(`it uses ${algorithm}`, USE_THE_USUAL);
}

/** The elements that the Message's Signature covers, or why it does not verify with this certificate. */
export function signedBy(signer: X509Certificate, xml: string): XmlElement[] | SignatureProblem {
  try {
    const source = forXmldom(xml);
    const { documentElement } = new DOMParser().parseFromString(source);
    const envelope = elementsIn(documentElement).find(({ tagName }) => tagName === "Message");
    const signature = elementsIn(envelope).find(({ localName }) => localName === "Signature");
    if (!signature || [signature, ...elementsIn(signature)].some(({ namespaceURI }) => namespaceURI !== XMLDSIG))
      return invalid(
        `Signature is not in the namespace ${XMLDSIG}`,
        "Put Signature and all its parts in that namespace.",
      );
    const verifier = newVerifier(signer.toString());
    verifier.loadSignature(signature);
    if (verifier.checkSignature(source))
      return verifier.getSignedReferences().flatMap((canonical) => parseXml(canonical).root ?? []);
    const unresolved = verifier.getReferences().find((ref) => /find such element/.test(`${ref.validationError}`));
    return unresolved ? invalid(`no element has the id ${unresolved.uri}`, REFER_TO_PARES) : CHANGED;
  } catch (cause) {
    return explain(cause);
  }
}
