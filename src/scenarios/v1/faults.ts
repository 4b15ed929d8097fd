import type { CertificateName } from "../../pki/hierarchy.js";
import type { AllowedOutcome } from "../../verdict/allowed-outcomes.js";
import { NO_CLAIM } from "../../verdict/allowed-outcomes.js";

/** The outcomes that a user's 1.0.2 scenario may allow. */
export const ALLOWED_OUTCOMES = [
  "authenticated",
  "attempted",
  "not-enrolled",
  "unauthenticated",
  "decline",
] as const satisfies AllowedOutcome[];

export interface InjectedFault {
  /** Completes "The simulator answers with …". */
  does: string;
  /** Present on a part that is a fault: what it leaves the merchant, whatever the status says. */
  must?: AllowedOutcome[];
  /** The MPI gets a VERes, and must refuse it. */
  isFaultyVeres?: boolean;
  /** The failure may pass, so an MPI may well ask again. */
  isTransient?: boolean;
  /** How a merchant copes with a part that is no fault. It is the fix for one that declines. */
  advice?: string;
}

const DECLINE: AllowedOutcome[] = ["decline"];

export const DS_FAULTS = {
  silent: { does: "silence, until the MPI gives up", must: ["unauthenticated"], isTransient: true },
  reset: { does: "a reset of the connection", must: NO_CLAIM, isTransient: true },
  "http-503": { does: "HTTP 503 and an HTML page", must: NO_CLAIM, isTransient: true },
  malformed: {
    does: "a VERes that is not well-formed",
    must: ["unauthenticated"],
    isFaultyVeres: true,
    isTransient: true,
  },
  "other-message-id": { does: "a VERes under another Message id", must: NO_CLAIM, isFaultyVeres: true },
  "no-url": { does: "a VERes Y with no url", must: NO_CLAIM, isFaultyVeres: true },
  "critical-extension": { does: "a VERes with an unknown critical Extension", must: NO_CLAIM, isFaultyVeres: true },
  "harmless-extension": {
    does: "an unknown Extension that is not critical",
    advice: "Ignore an unknown Extension unless it is critical.",
  },
} satisfies Record<string, InjectedFault>;

const BOTH_ROOTS = "Trust both roots of /certs/signing-roots.pem, and take the intermediate from the PARes.";

export const SIGNERS = {
  standard: { certificate: "signer", does: "" },
  "second-root-a": {
    certificate: "second-a-signer",
    does: "a signer under the second root and intermediate A",
    advice: BOTH_ROOTS,
  },
  "second-root-b": {
    certificate: "second-b-signer",
    does: "a signer under the second root and intermediate B",
    advice: BOTH_ROOTS,
  },
  expired: { certificate: "expired-signer", does: "a correct signature from an expired signer", must: DECLINE },
  "not-yet-valid": { certificate: "future-signer", does: "a signer that is not yet valid", must: DECLINE },
  "look-alike": {
    certificate: "look-alike-signer",
    does: "a chain with the trusted names but other keys",
    must: DECLINE,
  },
  "not-a-ca": { certificate: "not-a-ca-signer", does: "a signer whose issuer is not a CA", must: DECLINE },
} satisfies Record<string, InjectedFault & { certificate: CertificateName }>;

export const PARES_FAULTS = {
  "bad-signature": { does: "a good chain but a signature that does not verify", must: DECLINE },
  "no-signature": { does: "no Signature", must: NO_CLAIM },
  "status-changed": { does: "its status changed from N after signing", must: DECLINE },
  "forged-first": { does: "no signature of its own, ahead of a correctly signed PARes N", must: NO_CLAIM },
  "other-xid": { does: "another purchase's xid, correctly signed", must: NO_CLAIM },
  "other-amount": { does: "another amount, correctly signed", must: NO_CLAIM },
  "other-currency": { does: "another currency, correctly signed", must: NO_CLAIM },
  "other-merchant": { does: "another merID, correctly signed", must: NO_CLAIM },
  "other-acquirer": { does: "another acqBIN, correctly signed", must: NO_CLAIM },
  "other-date": { does: "another purchase date, correctly signed", must: NO_CLAIM },
  "other-exponent": { does: "another exponent, correctly signed", must: NO_CLAIM },
  "other-card": { does: "another card's last digits, correctly signed", must: NO_CLAIM },
  "no-cavv": { does: "no CAVV, correctly signed", must: NO_CLAIM },
  malformed: { does: "XML that decodes but is not well-formed", must: NO_CLAIM },
  "cut-in-half": { does: "its PaRes field cut in half", must: NO_CLAIM },
  whitespace: {
    does: "spaces, tabs and line feeds between its elements, and wrapped base64",
    advice: "Accept line breaks in base64, and verify the XML as it came, with its whitespace.",
  },
  "root-first": {
    does: "the root certificate first",
    advice: "Find the signer among the certificates: they come in any order.",
  },
  oversized: {
    does: "an Extension that makes the PaRes field over 32 KB",
    advice: "Take a PaRes of up to 64 KB, and ignore an Extension that is not critical.",
  },
} satisfies Record<string, InjectedFault>;

/** What the cardholder's browser does once the shop has answered the PaRes. Each ends in a second post of it. */
export const AFTER_PAYING = {
  back: "After paying, the cardholder presses Back, and submits the ACS's page again.",
  reload: "After paying, the cardholder reloads the return page.",
  "post-again": "The PaRes is posted twice, both times with the shop's cookies.",
};

export type AfterPaying = keyof typeof AFTER_PAYING;
export type DsFault = keyof typeof DS_FAULTS;
export type SignerName = keyof typeof SIGNERS;
export type ParesFault = keyof typeof PARES_FAULTS;
