import { ECI_MEANINGS } from "../../schemes/eci.js";
import { type ExplainedCode, type Meanings, meaningIn } from "../codes.js";
import { ERROR_MESSAGES } from "./errors.js";
import { readMessage } from "./read.js";

/** By the field's path within its message. */
const MEANINGS: Meanings = {
  errorCode: ERROR_MESSAGES,
  "CH.enrolled": {
    Y: "The card can be authenticated",
    N: "The card is not enrolled",
    U: "The card cannot be authenticated just now, or is of an excluded kind",
  },
  "TX.status": {
    Y: "Authenticated",
    A: "An attempt: not authenticated, but with proof that the merchant tried",
    N: "Not authenticated",
    U: "Authentication could not be done",
  },
  "TX.eci": ECI_MEANINGS,
  "TX.cavvAlgorithm": { 0: "HMAC", 1: "CVV", 2: "CVV with a tracking number (ATN)", 3: "Mastercard's SPA" },
  "IReq.iReqCode": {
    50: "The acquirer does not take part",
    51: "The merchant does not take part",
    52: "The password is missing",
    53: "The password is wrong",
    54: "An ISO code is not valid",
    55: "The transaction data is not valid",
    56: "The PAReq came to the wrong ACS, or was not expected",
    57: "The serial number is not known",
    58: "Access is denied",
    98: "A transient system failure",
    99: "A permanent system failure",
  },
};

/** `path` is the field's within its message, such as `TX.status`. Undefined where the value is no known code. */
export const meaningOf = (path: string, value: string): string | undefined => meaningIn(MEANINGS, path, value);

export function explainCodes(xml: string): ExplainedCode[] {
  const { message } = readMessage(xml);
  return Object.keys(MEANINGS).flatMap((path) => {
    const value = message?.text(path) ?? "";
    const meaning = meaningOf(path, value);
    return meaning ? { field: `${message?.type}.${path}`, value, meaning } : [];
  });
}
