import { always, doubtful, has, is } from "./conditions.js";
import { advised, codes, codesTo, digits, freeObject, matching, object, TRUE, text, YES_NO } from "./formats.js";
import { type Condition, onlyWhen, optional, required, since, type Table, when, withCardholder } from "./rule.js";
import { COUNTRY, DAY, EMAIL } from "./standards.js";

// The advice on these fields never quotes the value, which may have to be masked.
const CARD_NUMBER = advised(digits(13, 19), (value) =>
  /^[\d\s.-]+$/.test(value) && /\D/.test(value) ? "Send the digits alone, with no separators." : undefined,
);

export const EXPIRY = advised(
  matching(/^\d\d(0[1-9]|1[0-2])$/, "YYMM"),
  () => "Send the year first: 3012 is December 2030.",
);

const STATE = advised(text(3), (value) =>
  /^[A-Z]{2}-/i.test(value)
    ? "Leave the country off the ISO 3166-2 code: CA, not US-CA."
    : "Send the ISO 3166-2 code, such as CA, not the name. Leave the field out if there is none.",
);

const digitsAlone = (value: string): string | undefined =>
  /\D/.test(value) ? "Send the digits alone, with no +, spaces or hyphens." : undefined;

export const PHONE = object({
  cc: when(doubtful(always), advised(digits(1, 3), digitsAlone)),
  subscriber: when(doubtful(always), advised(digits(1, 15), digitsAlone)),
});

export function address(prefix: string, needsCountry?: Condition): Table {
  return {
    [`${prefix}Line1`]: optional(text(50)),
    [`${prefix}Line2`]: optional(text(50)),
    [`${prefix}Line3`]: optional(text(50)),
    [`${prefix}City`]: optional(text(50)),
    [`${prefix}PostCode`]: optional(text(16)),
    [`${prefix}State`]: optional(STATE),
    [`${prefix}Country`]: { formats: COUNTRY, need: needsCountry },
  };
}

const ACCOUNT_HISTORY = object({
  chAccAgeInd: optional(codes([1, 5])),
  chAccDate: optional(DAY),
  chAccChangeInd: optional(codes([1, 4])),
  chAccChange: optional(DAY),
  chAccPwChangeInd: optional(codes([1, 5])),
  chAccPwChange: optional(DAY),
  paymentAccInd: optional(codes([1, 5])),
  paymentAccAge: optional(DAY),
  shipAddressUsageInd: optional(codes([1, 4])),
  shipAddressUsage: optional(DAY),
  shipNameIndicator: optional(codes([1, 2])),
  suspiciousAccActivity: optional(codes([1, 2])),
  nbPurchaseAccount: optional(digits(1, 4)),
  provisionAttemptsDay: optional(digits(1, 3)),
  txnActivityDay: optional(digits(1, 3)),
  txnActivityYear: optional(digits(1, 3)),
  ...since("2.3.1", { chAccReqID: optional(text(64)) }),
});

const TOKEN = object({
  token: optional(CARD_NUMBER),
  tokenAdditionalData: optional(freeObject(500)),
  tokenAssuranceMethod: optional(text(2, 2)),
  tokenCryptogram: optional(text(4000)),
  tokenCryptogramValidityIndicator: optional(codesTo(3)),
  tokenRequestorId: optional(digits(11)),
  tokenStatusIndicator: optional(text(40)),
});

/** What an AReq says of the card and its holder. */
export const CARDHOLDER: Table = {
  acctNumber: required(CARD_NUMBER),
  cardExpiryDate: optional(EXPIRY),
  acctType: optional(codesTo(3)),
  acctID: optional(text(64)),
  acctInfo: optional(ACCOUNT_HISTORY),
  payTokenInd: optional(TRUE),
  cardholderName: optional({ "2.1.0": text(45, 2), "2.3.1": text(45) }),
  email: optional(EMAIL),
  homePhone: optional(PHONE),
  mobilePhone: optional(PHONE),
  workPhone: optional(PHONE),
  ...address("billAddr", doubtful(has("billAddrState"))),
  ...address("shipAddr", has("shipAddrState")),
  ...withCardholder({ addrMatch: optional(YES_NO) }),
  ...since("2.2.0", { payTokenSource: onlyWhen(is("payTokenInd", true), codesTo(2)) }),
  ...since("2.3.1", {
    cardSecurityCode: optional(digits(3, 4)),
    payTokenInfo: optional(TOKEN),
    taxId: optional(text(45)),
  }),
};
