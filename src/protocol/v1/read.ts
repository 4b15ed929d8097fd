import { error, type Finding } from "../../common/finding.js";
import { LIMITS } from "../../common/limits.js";
import { withinLimit } from "../limit-findings.js";
import { checkContent } from "./check-content.js";
import { checkChildren, checkContainer, checkValue, missing, repeated } from "./check-structure.js";
import { MESSAGE_ID, MESSAGE_TYPES, MESSAGES, type MessageType } from "./fields.js";
import { Message } from "./message.js";
import { unknownElement } from "./misnamed.js";
import { wrongRoot, wrongType } from "./wrong-message.js";
import { decodeXml } from "./xml/charset.js";
import { elementAt, localName, parseXml, type XmlElement } from "./xml/read.js";

/** All that can be told from one message alone. */
export interface Reading {
  xml: string;
  /** Absent where the XML is broken, or holds no message of an accepted type. */
  message?: Message;
  findings: Finding[];
}

/** Too old a version has an Error code of its own, so it must not be reported as merely badly formed. */
function singleOutOldVersion(finding: Finding, type: MessageType): Finding {
  if (finding.field !== `${type}.version` || !/^(0(\.\d+)+|1\.0(\.0)?)$/.test(finding.actual)) return finding;
  return { ...finding, rule: "version.too-old", message: `Version ${finding.actual} is too old.`, fix: "Send 1.0.2." };
}

function checkSiblings({ envelope, element, type }: Message, findings: Finding[]): void {
  let signatures = 0;
  for (const sibling of envelope.children) {
    if (sibling === element) continue;
    if (type === "PARes" && localName(sibling) === "Signature") {
      if (++signatures > 1) findings.push(repeated("Signature"));
    } else if (Object.hasOwn(MESSAGES, sibling.name)) {
      findings.push(
        error("message.several", sibling.name, {
          message: `The Message holds a ${sibling.name} after its ${type}.`,
          actual: "several messages",
          expected: "one message",
          fix: "Send each message in a document of its own.",
        }),
      );
    } else if (findings.length <= LIMITS.findingsPerMessage) {
      const signature = type === "PARes" ? ["Signature"] : [];
      const absent = elementAt(envelope, "Signature") ? [] : signature;
      findings.push(unknownElement(sibling.name, sibling.name, [type, ...signature], absent));
    }
  }
}

function openEnvelope(root: XmlElement, accepted: readonly MessageType[], findings: Finding[]): Message | undefined {
  if (root.name !== "ThreeDSecure") {
    findings.push(wrongRoot(root));
    return undefined;
  }
  checkChildren(root, [{ name: "Message", occurs: "once" }], "ThreeDSecure", findings);
  const envelope = root.children.find((child) => child.name === "Message");
  if (!envelope) return undefined;
  checkContainer(envelope, "Message", findings);
  const { id } = envelope.attributes;
  const idFault =
    id === undefined ? missing("Message.id", "an id attribute") : checkValue(MESSAGE_ID, id, "Message.id");
  if (idFault) findings.push(idFault);

  const element = envelope.children.find((child) => Object.hasOwn(MESSAGES, child.name)) ?? envelope.children[0];
  const type = accepted.find((candidate) => candidate === element?.name);
  if (element && type) return new Message(type, element, envelope);
  findings.push(wrongType(element?.name, accepted));
  return undefined;
}

/** Reads and checks a message. `charset` is that of its Content-Type, if it has one. */
export function readMessage(
  input: Buffer | string,
  accepted: readonly MessageType[] = MESSAGE_TYPES,
  charset?: string,
): Reading {
  const { text: xml, findings } = typeof input === "string" ? { text: input, findings: [] } : decodeXml(input, charset);
  const { root, finding } = parseXml(xml);
  if (finding) return { xml, findings: [...findings, finding] };
  const message = openEnvelope(root, accepted, findings);
  if (!message) return { xml, findings: withinLimit(findings, "XML") };

  checkSiblings(message, findings);
  checkChildren(message.element, MESSAGES[message.type], message.type, findings);
  const all = findings.concat(checkContent(message, Date.now()));
  return { xml, message, findings: withinLimit(all, "XML").map((each) => singleOutOldVersion(each, message.type)) };
}
