import type { Finding } from "../../../common/finding.js";
import type { Attempt } from "../../../verdict/attempt.js";
import { type AcsAnswer, type AcsCase, type Action, type Change, DEFAULT_CARDS, USUAL } from "./acs-case.js";
import { EXTRA_ACS_CASES } from "./acs-extra-cases.js";
import { FIELD_CASES } from "./acs-field-cases.js";
import { isRequiredInRun } from "./need.js";

type Row = [id: string, title: string, cardholder: Action[], answer: AcsAnswer, more?: Partial<AcsCase>];

const RIGHT: Action[] = ["right-password"];
const OPTIONAL = { required: false } as const;
const VERES_ONLY = { judges: "VERes" } as const;

const ofLength = (digits: number): AcsCase["needsCard"] => ({
  pattern: new RegExp(`^\\d{${digits}}$`),
  title: `${digits} digits`,
});
const SIMULATOR_CARD = { pattern: new RegExp(`^${DEFAULT_CARDS.enrolled}$`), title: DEFAULT_CARDS.enrolled };

const OTHER_ACCOUNT: Change = {
  message: "PAReq",
  path: "CH.acctID",
  title: "not that of the VERes",
  apply: (valid) => valid.replace(/[^=]/g, (character) => (character === "7" ? "8" : "7")),
  shows: (sent, valid) => sent !== undefined && sent !== valid,
};

function without(message: Change["message"], path: string): Change {
  return {
    message,
    path,
    title: "missing",
    apply: () => undefined,
    shows: (sent) => sent === undefined,
    anyFault: true,
  };
}

const GENERAL: Row[] = [
  ["ACS-01", "DS presents an expired client certificate", [], "refused", { ...VERES_ONLY, untrustedDs: "expired" }],
  ["ACS-02", "16-digit card", RIGHT, "Y", { needsCard: ofLength(16), mustAsk: true }],
  [
    "ACS-03",
    "13-digit card",
    RIGHT,
    "Y",
    { ...OPTIONAL, card: "digits13", feature: "digits13", needsCard: ofLength(13) },
  ],
  [
    "ACS-04",
    "19-digit card",
    RIGHT,
    "Y",
    { ...OPTIONAL, card: "digits19", feature: "digits19", needsCard: ofLength(19) },
  ],
  ["ACS-05", "One wrong password", ["wrong-password", ...RIGHT], "Y", { needsSecret: true }],
  ["ACS-06", "Two wrong passwords", ["wrong-password", "wrong-password", ...RIGHT], "Y", { needsSecret: true }],
  [
    "ACS-07",
    "40-bit SSL browser",
    RIGHT,
    "Y",
    { ...OPTIONAL, isUnplayable: true, byHandOnly: "No current browser has 40-bit ciphers." },
  ],
  ["ACS-08", "Attempt", [], "A", { ...OPTIONAL, card: "attempt", feature: "attempts" }],
  ["ACS-09", "Wrong password until the ACS gives up", ["wrong-passwords"], "N", { changesCard: "lock" }],
  ["ACS-10", "Cancel", ["cancel"], "N"],
  ["ACS-11", "Unenrolled card", [], "N", { ...VERES_ONLY, card: "unenrolled" }],
  ["ACS-12", "acctID differs from the VERes", RIGHT, "U55", { change: OTHER_ACCOUNT }],
  ["ACS-13", "Invalid VEReq", [], "Error", { ...VERES_ONLY, change: without("VEReq", "Merchant") }],
  ["ACS-14", "Invalid PAReq", RIGHT, "Error", { change: without("PAReq", "Purchase") }],
  ["ACS-15", "CAVV with the issuer's card and keys", RIGHT, "Y", { ...OPTIONAL, cavvKeys: "issuer" }],
  [
    "ACS-16",
    "CAVV with the simulator's keys",
    RIGHT,
    "Y",
    { ...OPTIONAL, cavvKeys: "simulator", feature: "simulatorKeys", needsCard: SIMULATOR_CARD },
  ],
];

const ACTIVATION: Row[] = [
  ["US001", "Enrols", ["prove-identity", "choose-password"], "Y", { changesCard: "enrol" }],
  ["US002", "Opts out of the password", ["prove-identity", "decline"], "A"],
  ["US003", "Opts out, version 1.0.2", ["decline"], "A"],
  ["US004", "Opts out, version 1.0.1", ["decline"], "U", { version: "1.0.1" }],
  ["US005", "Enrolment fails", ["fail-identity"], "N", { changesCard: "lock" }],
];

function acsCase(group: string, [id, title, cardholder, answer, more]: Row, common?: Partial<AcsCase>): AcsCase {
  return { id, title, group, cardholder, answers: [answer], ...USUAL, ...common, ...more };
}

const OFFERS_ACTIVATION: Partial<AcsCase> = {
  required: false,
  condition: "if the ACS offers activation during shopping",
  card: "activation",
  feature: "activation",
  comesWithFeature: true,
};

export const ACS_CASES: AcsCase[] = [
  ...GENERAL.map((row) => acsCase("ACS cases", row)),
  ...ACTIVATION.map((row) => acsCase("ACS activation cases", row, OFFERS_ACTIVATION)),
  ...FIELD_CASES,
  ...EXTRA_ACS_CASES,
].map((each) => ({ ...each, isRequiredIn: (latest: Attempt[]) => isRequiredInRun(each, latest) }));

const BY_ID = new Map(ACS_CASES.map((each) => [each.id, each]));
const BY_FAULT = new Map(
  FIELD_CASES.map(({ change, answers }) => [`${change?.message}.${change?.path} ${change?.rule}`, answers[0]]),
);
const BY_RULE: Record<string, AcsAnswer> = {
  "field.not-iso": "U54",
  "pareq.mismatch": "U55",
  "pareq.unknown": "U55",
};

export function findAcsCase(id: string): AcsCase | undefined {
  return BY_ID.get(id);
}

/** How our own ACS answers an error in a request: as the test plan expects of any ACS. */
export function answerTo({ field, rule }: Finding): AcsAnswer {
  return BY_FAULT.get(`${field} ${rule}`) ?? BY_RULE[rule] ?? "E";
}
