import type { Finding } from "../common/finding.js";
import type { ProtocolId } from "../protocol/protocol.js";

export interface Inspection {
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
