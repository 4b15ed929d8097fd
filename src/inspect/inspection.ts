import { type Finding, isError } from "../common/finding.js";
import type { ExplainedCode } from "../protocol/codes.js";
import type { ProtocolId } from "../protocol/protocol.js";

/** What a protocol says of one message. */
export interface CheckedMessage {
  protocol: ProtocolId;
  /** Null where no message could be made out. */
  type: string | null;
  /** Where in the input the message stood, unless it was all of it. */
  foundIn: string | null;
  fields: Record<string, string>;
  findings: Finding[];
  signature: "valid" | "invalid" | "unsupported" | "absent";
  /** From the signer upwards. */
  chain: { subject: string; validFrom: string; validTo: string; isTrustedRoot: boolean }[];
  cryptogram: Record<string, string>;
  /** The decoded message. */
  text: string;
}

export interface Inspection extends CheckedMessage {
  /** The line of the input on which the message starts. */
  line: number;
  codes: ExplainedCode[];
}

/** The first message's fields stand at the top too, as they did when only that one was checked. */
export interface Inspections extends Inspection {
  messages: Inspection[];
}

export const hasError = ({ findings }: Inspection): boolean => findings.some(isError);

type WithXml = Inspection & { xml: string };

/** What the command and the API give. `xml` is from before there were two protocols. */
export function toJson({ messages, ...first }: Inspections): WithXml & { messages: WithXml[] } {
  const withXml = (message: Inspection): WithXml => ({
    ...message,
    xml: message.protocol === "v1" ? message.text : "",
  });
  return { ...withXml(first), messages: messages.map(withXml) };
}
