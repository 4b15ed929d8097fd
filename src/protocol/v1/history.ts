import { createHash } from "node:crypto";
import { error, type Finding, NOTHING, warning } from "../../common/finding.js";
import { decodeText } from "../../common/text.js";
import { isSameCard } from "../../masking/masker.js";
import type { Message } from "./message.js";
import { decodePayload } from "./payload.js";
import { contentKey, elementAt, findElement, parseXml, textAt, type XmlElement } from "./xml/read.js";

/** What a PATransReq says of a purchase, or what it should say. */
export interface HistoryFacts {
  /** A digest of the PARes and its signature. */
  signedPares: string;
  /** By their paths in a PATransReq. */
  fields: Record<string, string>;
}

/** Either half may come first: an ACS often reports before the browser is back. */
export interface HistoryState {
  expected?: HistoryFacts;
  received?: HistoryFacts;
}

/** What a PATransReq repeats from the PAReq, under the same paths. */
export const REPORTED_PATHS = ["Merchant.name", "Merchant.country", "Merchant.url", "Purchase.amount", "CH.expiry"];
export const FULL_PAN = "CH.fullPAN";

export interface SignedPares {
  /** The element whose children are the PARes and its Signature. */
  holder: XmlElement;
  /** Where it came as base64: that text, and the XML in it. */
  encoded?: { raw: string; xml: string };
}

function holderIn(element: XmlElement): XmlElement | undefined {
  if (element.children.some(({ name }) => name === "PARes")) return element;
  const wrapper = element.children.find(({ name }) => name === "ThreeDSecure" || name === "Message");
  return wrapper && holderIn(wrapper);
}

/** The layout is unconfirmed, so the PARes may be inline, escaped or base64, and in its envelope or not. */
export function signedParesOf(patransreq: Message): SignedPares | undefined {
  const element = findElement(patransreq.element, "SignedPARes");
  const inline = element && holderIn(element);
  if (!element || inline) return inline && { holder: inline };
  const raw = element.text.trim();
  const { bytes } = decodePayload(raw, "SignedPARes");
  const xml = bytes ? decodeText(bytes) : "";
  const { root } = parseXml(`<SignedPARes>${xml.replace(/^<\?xml[^>]*>/, "")}</SignedPARes>`);
  const holder = root && holderIn(root);
  return holder && { holder, encoded: { raw, xml } };
}

export function digestOfSignedPares(holder: XmlElement): string {
  const pares = elementAt(holder, "PARes");
  const signature = ["SignatureValue", "SignedInfo.Reference.DigestValue"].map((path) =>
    textAt(holder, `Signature.${path}`),
  );
  const content = `${pares && contentKey(pares)}${signature.join().replace(/\s/g, "")}`;
  return createHash("sha256").update(content).digest("base64");
}

export function compareHistory({ expected, received }: HistoryState): Finding[] {
  if (!expected || !received) return [];
  const findings: Finding[] = [];
  if (expected.signedPares !== received.signedPares) {
    findings.push(
      error("history.other-pares", "PATransReq.SignedPARes", {
        message: "The PATransReq does not carry the signed PARes that went to the merchant.",
        actual: "another PARes or Signature",
        expected: "the same PARes and Signature, whitespace included",
        fix: "Keep the signed text and copy it into SignedPARes. Do not build, sign or indent it again.",
      }),
    );
  }
  for (const [path, value] of Object.entries(expected.fields)) {
    const actual = received.fields[path] ?? NOTHING;
    if (path === FULL_PAN ? isSameCard(value, actual) : value === actual) continue;
    // Only another card is certain enough to fail an attempt.
    findings.push(
      (path === FULL_PAN && actual !== NOTHING ? error : warning)("history.mismatch", `PATransReq.${path}`, {
        message: `PATransReq.${path} is not that of the purchase.`,
        actual,
        expected: value,
        fix: "Copy the value from the VEReq or the PAReq.",
      }),
    );
  }
  return findings;
}
