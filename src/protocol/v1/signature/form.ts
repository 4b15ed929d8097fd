// What can be told of a Signature before any mathematics. xml-crypto lets these faults through, or misnames them.
import { LIMITS } from "../../../common/limits.js";
import type { Message } from "../message.js";
import { elementAt, localName, type XmlElement } from "../xml/read.js";

/** `unsupported` is for a signature that may well be sound, but that the simulator cannot verify. */
export interface SignatureProblem {
  status: "invalid" | "unsupported";
  reason: string;
  fix: string;
}

export const USE_THE_USUAL = "Sign with RSA and SHA-1 or SHA-256, over Canonical XML 1.0, with no other transform.";
export const REFER_TO_PARES = 'Give the PARes an id of its own, and write the Reference as URI="#" and that id.';
const MOST_ELEMENTS = 60;
const LAYOUTS: Record<string, RegExp> = {
  Signature: /^SignedInfo SignatureValue( KeyInfo)?( Object)*$/,
  SignedInfo: /^CanonicalizationMethod SignatureMethod( Reference)+$/,
  Reference: /^(Transforms )?DigestMethod DigestValue$/,
  Transforms: /^(Transform ?)*$/,
};

export const invalid = (reason: string, fix: string): SignatureProblem => ({ status: "invalid", reason, fix });
export const unsupported = (reason: string, fix: string): SignatureProblem => ({ status: "unsupported", reason, fix });
export const allIn = (element: XmlElement): XmlElement[] => [element, ...element.children.flatMap(allIn)];

function checkElement(element: XmlElement): SignatureProblem | undefined {
  const name = localName(element);
  const children = element.children.map(localName).join(" ");
  const fix = "Write the Signature with an XML signature library.";
  if (Object.hasOwn(LAYOUTS, name) && !LAYOUTS[name]?.test(children))
    return invalid(`${name} holds ${children || "nothing"}, which is not its layout`, fix);
  if (/^Transform$|Method$/.test(name) && !element.attributes.Algorithm)
    return invalid(`${name} has no Algorithm`, fix);
  const value = /^(Signature|Digest)Value$/.test(name) ? element.text.replace(/[ \t\r\n]/g, "") : undefined;
  if (value === undefined || (/^[A-Za-z\d+/]+={0,2}$/.test(value) && value.length % 4 === 0)) return undefined;
  return invalid(`${name} is not base64`, "Write the value in standard base64, with its padding.");
}

function checkReference({ attributes: { URI = "" } }: XmlElement, all: XmlElement[]): SignatureProblem | undefined {
  if (URI.startsWith("#xpointer(")) return unsupported(`its Reference is the XPointer ${URI}`, REFER_TO_PARES);
  if (URI !== "" && !/^#./.test(URI))
    return invalid(`the Reference ${URI} is not to a part of the message`, REFER_TO_PARES);
  const targets = all.filter(({ attributes: { id, Id, ID } }) => [id, Id, ID].includes(URI.slice(1)));
  if (URI === "" || targets.length < 2) return undefined;
  // Some verifiers look for the id on a PARes alone.
  const fault = targets.filter(({ name }) => name === "PARes").length === 1 ? unsupported : invalid;
  return fault(`several elements have the id ${URI}`, REFER_TO_PARES);
}

export function algorithmsOf(signature: XmlElement): string[] {
  const signedInfo = elementAt(signature, "SignedInfo");
  return signedInfo ? allIn(signedInfo).flatMap(({ attributes }) => attributes.Algorithm ?? []) : [];
}

export function checkForm(signature: XmlElement, { envelope }: Message, xml: string): SignatureProblem | undefined {
  if ((xml.match(/<|=\s*["']/g)?.length ?? 0) > LIMITS.signedMarkup)
    return unsupported(`the message has over ${LIMITS.signedMarkup} tags and attributes`, "Send a smaller Extension.");
  const parts = [signature, ...signature.children.slice(0, 2).flatMap(allIn)];
  if (parts.length > MOST_ELEMENTS)
    return unsupported(`its SignedInfo has over ${MOST_ELEMENTS} elements`, USE_THE_USUAL);
  if (/\sxml:base\s*=/.test(xml) && algorithmsOf(signature).some((name) => name.includes("c14n11")))
    return unsupported("it uses Canonical XML 1.1 with xml:base", USE_THE_USUAL);
  const all = allIn(envelope);
  const references = parts.filter((part) => localName(part) === "Reference");
  return [...parts.map(checkElement), ...references.map((each) => checkReference(each, all))].find(Boolean);
}
