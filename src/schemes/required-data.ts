// What more than one scheme wants in an AReq.
import type { RequiredData } from "./scheme.js";

export const CONTACTS: RequiredData["anyOf"] = [
  "email",
  "mobilePhone.subscriber",
  "homePhone.subscriber",
  "workPhone.subscriber",
];

export const BROWSER_IP: RequiredData = { rule: "browser-ip", anyOf: ["browserIP"], browserOnly: true };
export const CARD_EXPIRY: RequiredData = { rule: "card-expiry", anyOf: ["cardExpiryDate"] };
