import type { X509Certificate } from "node:crypto";
import { type Finding, shortenPath } from "../../common/finding.js";
import { buildChain, type Chain, checkChain, checkDates, nameOf } from "../../protocol/certificate-chain.js";
import type { Message } from "../../protocol/v1/message.js";
import { peekType } from "../../protocol/v1/peek.js";
import { checkSignature, checkSignedElement, verifySignature } from "../../protocol/v1/signature/verify.js";
import { parseTimestamp } from "../../protocol/v1/timestamps.js";
import type { XmlElement } from "../../protocol/v1/xml/read.js";
import { isAav } from "../../schemes/aav.js";
import { parseCavv } from "../../schemes/cavv.js";
import type { CheckedMessage } from "../inspection.js";
import type { Found } from "./candidates.js";

const CAVV_MEANINGS: Record<string, string> = { "00": "authenticated", "07": "attempt", "08": "attempt by a stand-in" };
const VALID_THEN = "It was valid at the time in the PARes, so in an old capture this is no fault.";

function collectFields(element: XmlElement, path: string, fields: Record<string, string>): void {
  for (const [name, value] of Object.entries(element.attributes)) fields[`${shortenPath(path)}.${name}`] = value;
  if (element.children.length === 0) fields[path] = element.text;
  const counts = new Map<string, number>();
  for (const child of element.children) {
    const count = (counts.get(child.name) ?? 0) + 1;
    counts.set(child.name, count);
    collectFields(child, `${shortenPath(path)}.${child.name}${count > 1 ? `[${count}]` : ""}`, fields);
  }
}

function cryptogramParts(message: Message): Record<string, string> {
  const bytes = Buffer.from(message.text("TX.cavv") ?? "", "base64");
  const hex = (start: number, end: number): string => bytes.toString("hex", start, end).toUpperCase();
  if (bytes.length === 0) return {};
  const whole = { Hex: hex(0, bytes.length) };
  if (message.text("TX.cavvAlgorithm") === "3" && isAav(bytes)) {
    return {
      ...whole,
      "Control byte": `${hex(0, 1)} (${hex(0, 1) === "8C" ? "authenticated" : "attempt"})`,
      "Hash of the merchant name": hex(1, 9),
      "ACS id": hex(9, 10),
      "Method and key id": hex(10, 11),
      "Sequence number": hex(11, 15),
      MAC: hex(15, 20),
    };
  }
  const parts = parseCavv(bytes);
  if (!parts) return whole;
  return {
    ...whole,
    Result: `${parts.result} (${CAVV_MEANINGS[parts.result] ?? "unknown"})`,
    "Second factor": parts.secondFactor,
    "Key indicator": parts.keyIndicator,
    CVV: parts.cvv,
    "Unpredictable number": parts.unpredictableNumber,
    "Tracking number (ATN)": parts.atn,
  };
}

/** The message may be years old and from any system, so trust and dates only give warnings. */
function warnOfChain(chain: Chain, pares: Message): Finding[] {
  const signedAt = parseTimestamp(pares.text("TX.time") ?? "");
  const wasValid = signedAt !== undefined && checkDates(chain, signedAt).length === 0;
  return checkChain(chain, Date.now()).map((finding) => ({
    ...finding,
    severity: "warning",
    fix: wasValid && finding.rule === "chain.dates" ? VALID_THEN : finding.fix,
  }));
}

export async function inspect({ reading, foundIn }: Found, roots: X509Certificate[]): Promise<CheckedMessage> {
  const { message, xml, findings } = reading;
  const type = peekType(reading) ?? null;
  const inspection: CheckedMessage = {
    protocol: "v1",
    type,
    foundIn,
    fields: {},
    findings,
    signature: "absent",
    chain: [],
    cryptogram: {},
    text: xml,
  };
  if (!message) {
    const unread = findings.some(({ rule }) => rule === "xml.malformed") ? "invalid" : "unsupported";
    return { ...inspection, signature: /<(\w{1,20}:)?Signature[\s>]/.test(xml) ? unread : "absent" };
  }
  inspection.fields["Message.id"] = message.id;
  collectFields(message.element, message.type, inspection.fields);
  if (message.type !== "PARes") return inspection;

  const verification = await verifySignature(xml, message);
  findings.push(...checkSignature(verification), ...checkSignedElement(verification, message));
  if (verification.signer) {
    const chain = buildChain(verification.signer, verification.certificates, roots);
    findings.push(...warnOfChain(chain, message));
    inspection.chain = chain.path.map((certificate, index) => ({
      subject: nameOf(certificate),
      validFrom: certificate.validFrom,
      validTo: certificate.validTo,
      isTrustedRoot: chain.isTrusted && index === chain.path.length - 1,
    }));
  }
  return { ...inspection, signature: verification.status, cryptogram: cryptogramParts(message) };
}
