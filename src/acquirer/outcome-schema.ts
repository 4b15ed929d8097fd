import * as z from "zod";
import { cardNumber, section, textMatching } from "../common/input.js";
import { currencyLetters } from "../verdict/money.js";
import type { Authorization } from "../verdict/outcome.js";

const optionalText = z.string().max(200).nullish();

export const outcomeSchema = section({
  pan: cardNumber,
  decision: z.enum(["authorize", "decline"]),
  xid: optionalText.describe(
    "In base64 or hex. It finds the purchase; without it, the card's purchase that has no outcome yet is meant",
  ),
  eci: z
    .union([z.string().max(200), z.number()])
    .nullish()
    .describe("05 and 5 are the same"),
  cavv: optionalText.describe("In base64 or hex"),
  messageId: optionalText.describe("The VEReq's Message id. It finds a purchase that never got an xid"),
  authenticationValue: z.string().max(4000).nullish().describe("EMV's name for cavv"),
  dsTransID: optionalText.describe("It finds an EMV purchase"),
  threeDSServerTransID: optionalText.describe("So does this"),
  amount: textMatching(/^\d{1,48}([.,]\d{1,2}|\.\d{3,20})?$/, "minor units, or a number with a decimal mark")
    .nullish()
    .describe("1999 and 19.99 are the same"),
  currency: textMatching(/^([A-Za-z]{3}|\d{1,3})$/, "three letters or three digits")
    .nullish()
    .describe("USD and 840 are the same"),
  shown: z.enum(["success", "failure"]).optional().describe("What the shop told the cardholder in the end"),
});

export type Outcome = z.output<typeof outcomeSchema>;

/** Acquirers take a value of 20 or 21 bytes as hex or as base64. */
function toBase64(text: string | null | undefined): string | undefined {
  const value = text?.trim() || undefined;
  if (value && /^([\da-f]{2}){20,21}$/i.test(value)) return Buffer.from(value, "hex").toString("base64");
  return value?.length === 27 ? `${value}=` : value;
}

export function authorizationOf(outcome: Outcome): Authorization {
  const { pan, decision, xid, eci, cavv, authenticationValue, messageId, dsTransID, threeDSServerTransID } = outcome;
  return {
    pan,
    decision,
    xid: toBase64(xid),
    cavv: toBase64(cavv) ?? toBase64(authenticationValue),
    amount: outcome.amount ?? undefined,
    currency: currencyLetters(outcome.currency ?? undefined),
    messageId: messageId || undefined,
    dsTransID: dsTransID?.trim() || undefined,
    threeDSServerTransID: threeDSServerTransID?.trim() || undefined,
    eci:
      String(eci ?? "")
        .trim()
        .replace(/^\d$/, "0$&") || undefined,
  };
}
