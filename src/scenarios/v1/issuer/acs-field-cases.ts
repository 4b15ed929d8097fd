import { currencyOf } from "../../../protocol/iso-codes.js";
import { type AcsAnswer, type AcsCase, type Change, USUAL } from "./acs-case.js";

type Fault = Pick<Change, "title" | "apply" | "shows" | "rule">;

const MISSING: Fault = {
  title: "missing",
  rule: "field.missing",
  apply: () => undefined,
  shows: (sent) => sent === undefined,
};
const EMPTY: Fault = { title: "empty", rule: "field.empty", apply: () => "", shows: (sent) => sent === "" };

/** `limit` is the larger of the guide's and the protocol's. */
const over = (limit: number): Fault => ({
  title: "too long",
  rule: "field.too-long",
  apply: (valid) => valid.padEnd(limit + 1, "0"),
  shows: (sent = "") => sent.length > limit,
});

const MOBILE: Fault = { title: "that of a mobile device", apply: () => "1", shows: (sent) => sent === "1" };
const NOT_NUMERIC: Fault = {
  title: "not numeric",
  rule: "field.format",
  apply: () => "12AB",
  shows: (sent = "") => /\D/.test(sent),
};
const NOT_ISO: Fault = {
  title: "not an ISO code",
  rule: "field.not-iso",
  apply: () => "001",
  shows: (sent = "") => /^\d{3}$/.test(sent) && !currencyOf(sent),
};

/** A case's number and its answers, like `34 E* U55`; then the fault and anything else, where not the column's. */
type Cell = string | [cell: string, fault: Fault, more?: Partial<AcsCase>];
type Row = [path: string, missing: Cell, empty: Cell, ...others: Cell[]];

const INSTALL_IS_OPTIONAL: Partial<AcsCase> = {
  tolerated: { answer: "Y", because: "The test plan wants it refused, but the protocol makes install optional." },
};

const TOO_OLD: Partial<AcsCase> = {
  tolerated: {
    answer: "E6",
    because: "Error 6 is meant for a version that is too old, not for one that is unreadable.",
  },
};

const VEREQ: Row[] = [
  ["Browser.accept", "6 Y", "7 Y", ["8 Error", over(2048)]],
  ["Merchant.acqBIN", "12 E*", "13 E*"],
  ["pan", "17 E", "18 E", ["19 E", over(19)]],
  [
    "Browser.deviceCategory",
    "22 U",
    ["23 U", MOBILE, { withFeature: { answer: "Y", feature: "mobile" } }],
    ["24 E* U55", over(1)],
  ],
  ["Merchant.merID", "34 E* U55", "35 E* U55", ["36 E* U55", over(24)]],
  ["version", ["46 E* U55", MISSING, TOO_OLD], ["47 E* U55", EMPTY, TOO_OLD], ["48 E* U55", over(16), TOO_OLD]],
  ["Merchant.password", "55 Y", "56 Y"],
  ["Browser.userAgent", "77 Y", "78 Y", ["79 Y", over(2048)]],
];

const PAREQ: Row[] = [
  ["CH.acctID", "9 U55 E", "10 U55", ["11 U55 E", over(28)]],
  ["CH.expiry", "14 E*", "15 E*", ["16 E", over(4)]],
  ["Purchase.exponent", "20 E", "21 E"],
  ["Purchase.amount", "25 E* U55", "26 Y", ["27 Y E", over(20)]],
  ["Purchase.install", ["28 U55 E", MISSING, INSTALL_IS_OPTIONAL], "29 E* U55", ["30 E* U55", over(4)]],
  ["Merchant.country", "31 E* U54", "32 E* U54", ["33 E* U54", over(3)]],
  ["Merchant.merID", "37 E* U55", "38 U55 E", ["39 U55 E", over(24)]],
  ["Merchant.name", "40 E* U55", "41 E* U55", ["42 E* U55", over(25)]],
  ["Merchant.url", "43 Y", "44 Y", ["45 Y", over(2048)]],
  // The guide sets no Error code for US050.
  ["version", ["49 E* U55", MISSING, TOO_OLD], "50 Error* E6 U55", ["51 E* U55", over(16), TOO_OLD]],
  ["Purchase.desc", "52 Y", "53 Y", ["54 E* U55", over(125)]],
  ["Purchase.purchAmount", "57 E*", "58 E*", ["59 E*", over(12)], ["60 E*", NOT_NUMERIC]],
  ["Purchase.currency", "61 E* U54", "62 E* U54", ["63 E* U54", over(12)], ["64 U54 U55 E", NOT_ISO]],
  ["Purchase.date", "65 E* U55", "66 E* U55", ["67 E* U55", over(17)]],
  ["Purchase.Recur.endRecur", "68 E* U55", "69 Y E* U55", ["70 E* U55", over(8)]],
  ["Purchase.Recur.frequency", "71 E* U55", "72 Y E* U55", ["73 E* U55", over(4)]],
  ["Purchase.xid", "74 E* U55", "75 E* U55", ["76 E* U55", over(28)]],
];

function casesOf(message: Change["message"], [path, ...cells]: Row): AcsCase[] {
  return cells.map((cell, column) => {
    const [text, fault, more] = typeof cell === "string" ? [cell, column === 0 ? MISSING : EMPTY] : cell;
    const [number = "", ...answers] = text.split(" ");
    return {
      ...USUAL,
      id: `US${number.padStart(3, "0")}`,
      title: `${message} ${path.split(".").at(-1)} ${fault.title}`,
      group: "ACS field cases",
      region: "US",
      condition: "in the US region",
      change: { message, path, ...fault },
      judges: message === "VEReq" ? "VERes" : "PARes",
      cardholder: message === "VEReq" ? [] : ["right-password"],
      answers: answers as AcsAnswer[],
      isRecurring: /Recur|install/.test(path),
      ...more,
    };
  });
}

/** US006 to US079: each changes one field of a valid message. */
export const FIELD_CASES: AcsCase[] = [
  ...VEREQ.flatMap((row) => casesOf("VEReq", row)),
  ...PAREQ.flatMap((row) => casesOf("PAReq", row)),
].sort((a, b) => (a.id < b.id ? -1 : 1));
