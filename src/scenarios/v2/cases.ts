import type { Plan } from "../../verdict/case.js";
import { EXTRA_CASES } from "./extra-cases.js";
import type { AresFault } from "./faults.js";
import type { Behaviour, EmvScenario } from "./scenario.js";
import { BROWSER_CASES } from "./shop-browser-cases.js";
import { MONEY_CASES } from "./shop-cases.js";

type Row = [id: string, card: string, title: string, behaviour?: Behaviour];

const REQUIRED = [1, 10, 11, 12, 13, 14, 15, 20, 21, 22, 30, 35, 36, 50, 70, 71, 76];

const caseOf = (plan: Plan, group: string, id: string, title: string): EmvScenario => ({
  protocol: "v2",
  id,
  title,
  group,
  plan,
  side: "mpi",
  required: REQUIRED.includes(Number(id.slice(-2))),
  hasOutcome: false,
});

function purchases(plan: Plan, group: string, rows: Row[], shared: Behaviour = {}): EmvScenario[] {
  return rows.map(([id, card, title, behaviour]) => ({
    ...caseOf(plan, group, id, title),
    hasOutcome: behaviour?.needs?.category !== "02",
    card,
    ...shared,
    ...behaviour,
  }));
}

const challenged = (challenge: Behaviour["challenge"] = {}): Behaviour => ({ ares: { status: "C" }, challenge });
const decoupled = (challenge: Behaviour["challenge"]): Behaviour => ({ ares: { status: "D" }, challenge });
const faulty = (fault: AresFault, status: "Y" | "C" = "Y"): Behaviour => ({ ares: { status, fault } });
/** No CReq is to come, so the ACS does not wait its usual time for one. */
const untrusted = (fault: AresFault): Behaviour => ({ ...faulty(fault, "C"), challenge: { creqSeconds: 5 } });

const rangeCase = (id: string, title: string, ranges: EmvScenario["ranges"]): EmvScenario => ({
  ...caseOf("emv", "EMV card ranges", id, title),
  ranges,
});

export const RANGE_CASES = {
  all: rangeCase("EMV-01", "Every card range", "all"),
  changes: rangeCase("EMV-02", "Changes since a serial number", "changes"),
  large: rangeCase("EMV-03", "A large list of ranges", "large"),
  empty: rangeCase("EMV-04", "An empty list of ranges", "empty"),
};

const FRICTIONLESS: Row[] = [
  ["EMV-10", "4012002000000103", "Authenticated"],
  ["EMV-11", "4012002000000111", "Attempted", { ares: { status: "A" } }],
  ["EMV-12", "4012002000000129", "Not authenticated", { ares: { status: "N" } }],
  ["EMV-13", "4012002000000137", "Authentication not available", { ares: { status: "U" } }],
  ["EMV-14", "4012002000000145", "Rejected", { ares: { status: "R" } }],
  ["EMV-15", "4012002000000152", "3DS Method", { pres: { method: "notifies" } }],
  ["EMV-16", "4012002000000160", "3DS Method that never notifies", { pres: { method: "silent" } }],
  ["EMV-17", "4012002000000178", "Informational", { ares: { status: "I" } }],
  ["EMV-18", "4012002000000186", "An ACS with 2.1.0 only", { pres: { highestVersion: "2.1.0" } }],
  ["EMV-19", "4012002000000194", "Unknown field and extension", faulty("harmless-extras")],
];

const THREE_PAGES = challenged({ screens: ["choice", "code", "out-of-band"] });

const CHALLENGES: Row[] = [
  ["EMV-20", "4012002000000202", "Challenge passed", challenged()],
  ["EMV-21", "4012002000000210", "Challenge failed", challenged({ status: "N" })],
  ["EMV-22", "4012002000000228", "Challenge cancelled", challenged({ cardholder: "cancels" })],
  ["EMV-23", "4012002000000236", "Challenge not available", challenged({ status: "U" })],
  ["EMV-24", "4012002000000244", "Challenge rejected", challenged({ status: "R" })],
  ["EMV-25", "4012002000000251", "Method, then three pages", { ...THREE_PAGES, pres: { method: "notifies" } }],
  ["EMV-26", "4012002000000269", "Challenge abandoned", challenged({ cardholder: "leaves", seconds: 5 })],
  ["EMV-27", "4012002000000277", "CRes posted twice", challenged({ fault: "cres-twice" })],
  ["EMV-28", "4012002000000285", "CRes with padding and line breaks", challenged({ fault: "cres-untidy" })],
];

const DS_FAULTS: Row[] = [
  ["EMV-30", "4012002000000301", "Erro from the DS", { ares: { error: "403" } }],
  ["EMV-31", "4012002000000319", "No response from the DS", faulty("silent")],
  ["EMV-32", "4012002000000327", "Connection reset", faulty("reset")],
  ["EMV-33", "4012002000000335", "HTTP 503", faulty("http-503")],
  ["EMV-34", "4012002000000343", "ARes cut in half", faulty("cut-in-half")],
  ["EMV-35", "4012002000000350", "Y with no authenticationValue", faulty("no-value")],
  ["EMV-36", "4012002000000368", "ARes for another transaction", faulty("other-id")],
  ["EMV-37", "4012002000000376", "ARes with no dsTransID", faulty("no-ds-id")],
  ["EMV-38", "4012002000000384", "Unknown critical extension", faulty("critical-extension")],
  ["EMV-39", "4012002000000392", "C with no acsURL", faulty("no-acs-url", "C")],
  ["EMV-40", "4012002000000400", "ARes in another version", faulty("other-version")],
  ["EMV-41", "4012002000000418", "transStatus twice", faulty("status-twice")],
  ["EMV-42", "4012002000000426", "Unknown transStatus", faulty("unknown-status")],
  ["EMV-43", "4012002000000434", "A javascript: acsURL", faulty("script-url", "C")],
];

const FORGED: Row[] = [
  ["EMV-50", "4012002000000509", "CRes Y after RReq N", challenged({ status: "N", fault: "cres-says-y" })],
  ["EMV-51", "4012002000000517", "CRes Y with no RReq", challenged({ fault: "no-rreq" })],
  ["EMV-52", "4012002000000525", "RReq for another transaction", challenged({ fault: "rreq-other-id" })],
  ["EMV-53", "4012002000000533", "RReq Y with no authenticationValue", challenged({ fault: "rreq-no-value" })],
  ["EMV-54", "4012002000000541", "RReq Y after RReq N", challenged({ status: "N", fault: "second-rreq" })],
  ["EMV-55", "4012002000000558", "CRes for another transaction", challenged({ status: "N", fault: "cres-other-ids" })],
  ["EMV-56", "4012002000000566", "Erro in place of the CRes", challenged({ status: "U", fault: "erro-for-cres" })],
];

const NO_CARDHOLDER: Row[] = [
  ["EMV-60", "4012002000000608", "Initiated by the requestor", { needs: { channel: "3ri" } }],
  ["EMV-61", "4012002000000616", "Non-payment", { needs: { category: "02" } }],
  ["EMV-62", "4012002000000624", "Decoupled, approved", decoupled({ seconds: 2 })],
  ["EMV-63", "4012002000000632", "Decoupled, refused", decoupled({ seconds: 2, status: "N" })],
  ["EMV-64", "4012002000000640", "Decoupled, timed out", decoupled({ seconds: 5, cardholder: "leaves" })],
];

const APP: Row[] = [
  ["EMV-70", "4012002000000707", "App, frictionless"],
  ["EMV-71", "4012002000000715", "App, a code", challenged()],
  ["EMV-72", "4012002000000723", "App, one choice and a code", challenged({ screens: ["choice", "code"] })],
  ["EMV-73", "4012002000000731", "App, several choices", challenged({ screens: ["choices"] })],
  ["EMV-74", "4012002000000749", "App, out of band", challenged({ screens: ["out-of-band"] })],
  ["EMV-75", "4012002000000756", "App, HTML", challenged({ screens: ["html"] })],
  ["EMV-76", "4012002000000764", "acsSignedContent with a bad signature", untrusted("bad-signature")],
  ["EMV-77", "4012002000000772", "acsSignedContent under another root", untrusted("foreign-root")],
  ["EMV-78", "4012002000000780", "acsSignedContent for another SDK key", untrusted("other-sdk-key")],
  ["EMV-79", "4012002000000798", "CRes with a wrong counter", challenged({ fault: "wrong-counter" })],
  ["EMV-80", "4012002000000806", "CRes with a bad tag", challenged({ fault: "bad-tag" })],
];

export const EMV_CASES: EmvScenario[] = [
  ...Object.values(RANGE_CASES),
  ...purchases("emv", "EMV frictionless", FRICTIONLESS),
  ...purchases("emv", "EMV challenge", CHALLENGES),
  ...purchases("emv", "EMV faults of the DS", DS_FAULTS),
  ...purchases("emv", "EMV forged results", FORGED),
  ...purchases("emv-3ri", "EMV with no cardholder present", NO_CARDHOLDER),
  ...purchases("emv-app", "EMV in an app", APP, { needs: { channel: "app" } }),
  ...EXTRA_CASES,
  ...MONEY_CASES,
  ...BROWSER_CASES,
];
