import type { Finding } from "../common/finding.js";
import type { Simulator } from "../http/simulator.js";
import type { Attempt, Party } from "../log/model.js";
import type { ProtocolId } from "../protocol/protocol.js";
import type { CavvResultCode } from "../schemes/cavv.js";

/** What the merchant says it did. The cryptogram and the XID are in base64, the ECI has two digits. */
export interface Claim {
  pan: string;
  decision: "authorize" | "decline";
  eci?: string;
  /** The CAVV, or in EMV the authenticationValue. */
  cavv?: string;
  xid?: string;
  messageId?: string;
  dsTransID?: string;
  threeDSServerTransID?: string;
}

export interface Judgement {
  findings: Finding[];
  cavvResult: CavvResultCode;
}

/** Judges the outcomes of one protocol's purchases. */
export interface Judge {
  protocol: ProtocolId;
  /** Who reports the outcome, in a diagram. */
  merchant: Party;
  /** Whether the attempt is a purchase of this protocol, which has an outcome to report. */
  takes(attempt: Attempt): boolean;
  /**
   * Holds the claim against the purchase. It changes nothing but the attempt, which may be a copy that is only tried.
   * The caller then notes `isAuthorized` in the purchase's state, and saves the attempt.
   */
  judge(simulator: Simulator, attempt: Attempt, claim: Claim): Judgement;
}
