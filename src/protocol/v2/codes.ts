import { ECI_MEANINGS } from "../../schemes/eci.js";
import { schemeMeaningsOf } from "../../schemes/schemes.js";
import { type ExplainedCode, type Meanings, meaningIn } from "../codes.js";
import { ERROR_DESCRIPTIONS } from "./erro.js";
import { textOf } from "./message.js";
import { readObject } from "./read.js";

const MEANINGS: Meanings = {
  errorCode: {
    ...ERROR_DESCRIPTIONS,
    "205": "Card ranges overlap",
    "206": "The action on a card range is not possible",
    "305":
      "The transaction data is not valid: often the card is not this issuer's, or the CReq does not fit the transaction",
    "308": "The signature does not verify",
    "309": "A content security policy was broken",
    "310": "The encryption algorithm is wrong",
  },
  errorComponent: {
    C: "The SDK found the error",
    S: "The 3DS Server found the error",
    D: "The Directory Server found the error",
    A: "The ACS found the error",
  },
  transStatus: {
    Y: "Authenticated",
    A: "An attempt: not authenticated, but with proof that the merchant tried",
    N: "Not authenticated",
    U: "Authentication could not be done",
    R: "Rejected: the issuer asks that the payment is not authorized",
    C: "A challenge is needed",
    D: "Decoupled: the issuer authenticates apart from the purchase, and an RReq follows",
    I: "For information only: the issuer has noted the merchant's wish for no challenge",
    S: "A challenge by Secure Payment Confirmation is needed",
  },
  transStatusReason: {
    "01": "The authentication failed",
    "02": "The device is unknown",
    "03": "The device is not supported",
    "04": "The card was authenticated too often",
    "05": "The card has expired",
    "06": "The card number is not valid",
    "07": "The transaction is not valid",
    "08": "The issuer has no such card",
    "09": "A security failure",
    "10": "The card is stolen",
    "11": "Fraud is suspected",
    "12": "The cardholder may not make this transaction",
    "13": "The cardholder is not enrolled",
    "14": "The transaction timed out at the ACS",
    "15": "Low confidence",
    "16": "Medium confidence",
    "17": "High confidence",
    "18": "Very high confidence",
    "19": "Too many tries at the challenge",
    "20": "Non-payments are not supported",
    "21": "3RI is not supported",
    "22": "A technical fault at the ACS",
    "23": "Decoupled authentication is needed, but was not asked for",
    "24": "The time for decoupled authentication ran out",
    "25": "The time allowed for decoupled authentication is too short",
    "26": "The cardholder did not authenticate",
    "27": "The preferred method is not supported",
    "28": "A content security policy was broken",
    "29": "The challenge was not finished, and goes on as decoupled",
    "30": "The challenge was finished, and goes on as decoupled",
  },
  challengeCancel: {
    "01": "The cardholder cancelled",
    "03": "Decoupled authentication timed out",
    "04": "The ACS timed out waiting for the cardholder",
    "05": "The ACS got no first CReq",
    "06": "An error in the transaction",
    "07": "The cause is unknown",
    "08": "The SDK timed out",
    "09": "An Erro answered a CRes",
    "10": "An Erro answered a CReq",
  },
  eci: ECI_MEANINGS,
  resultsStatus: {
    "01": "The 3DS Server received the result",
    "02": "The requestor chose not to send the CReq",
    "03": "The ARes never reached the requestor",
    "04": "A decoupled authentication will follow",
  },
};

const HAS_SCHEME_CODES = /^(transStatusReason|challengeCancel|resultsStatus)$/;

/** Undefined where the field has no codes, or the value is none of them. */
export function meaningOf(field: string, value: string): string | undefined {
  if (!HAS_SCHEME_CODES.test(field) || !/^[89]\d$/.test(value)) return meaningIn(MEANINGS, field, value);
  const known = field === "transStatusReason" ? schemeMeaningsOf(value) : [];
  return ["A code that each card scheme defines for itself", ...known].join(". ");
}

export function explainCodes(json: string): ExplainedCode[] {
  const { fields } = readObject(json, () => []);
  return Object.keys(MEANINGS).flatMap((field) => {
    const value = textOf(fields, field) ?? "";
    const meaning = meaningOf(field, value);
    return meaning ? { field, value, meaning } : [];
  });
}
