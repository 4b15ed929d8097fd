import type { Case } from "../../verdict/case.js";
import { UNMATCHED } from "../../verdict/case.js";
import type { Behaviour, Scenario } from "./scenario.js";

export type Row = [id: string, card: string, title: string, behaviour?: Behaviour];

export function purchaseCase(group: string, [id, card, title, behaviour]: Row, required: boolean = false): Scenario {
  return { id, title, group, plan: "mpi", side: "mpi", required, hasOutcome: true, card, ...behaviour };
}

const PLAN = "MPI cases";

const REQUIRED: Row[] = [
  ["MPI-03", "4012001036275556", "No response from the DS", { ds: { fault: "silent" } }],
  ["MPI-04", "4012001038443335", "Cardholder not participating", { ds: { enrolled: "N" } }],
  ["MPI-05", "4012001038488884", "Unable to verify enrolment", { ds: { enrolled: "U" } }],
  ["MPI-06", "4012001036298889", "Invalid DS response", { ds: { fault: "malformed" } }],
  ["MPI-07", "4012001036853337", "Invalid signature", { acs: { damage: "bad-signature" } }],
  ["MPI-08", "4012001036983332", "Expired signing certificate", { acs: { signer: "expired" } }],
  ["MPI-09", "4012001037141112", "Success, 16 digits"],
  ["MPI-10", "4005559876540", "Success, 13 digits"],
  ["MPI-12", "4012001037167778", "Attempt", { acs: { status: "A" } }],
  ["MPI-13", "4012001037461114", "Authentication failure", { acs: { status: "N" } }],
  ["MPI-14", "4012001037484447", "Authentication not available", { acs: { status: "U" } }],
  ["MPI-15", "4012001037490006", "Invalid PARes", { acs: { damage: "malformed" } }],
  ["MPI-16", "4012001037490014", "Whitespace in a valid PARes", { acs: { damage: "whitespace" } }],
  ["MPI-17", "4012001036273338", "Ecomm signer", { acs: { signer: "second-root-a" } }],
  ["MPI-18", "4012001036273346", "eVisa signer", { acs: { signer: "second-root-b" } }],
];

const REFUSED_CERTIFICATE: Behaviour = { ds: { error: 58, errorDetail: "DNS URL/IP mismatch or lookup failure." } };

const OPTIONAL: Row[] = [
  ["MPI-11", "4012010000000000009", "Success, 19 digits"],
  ["MPI-19", "4012001036273320", "Certificate refused by the DS", REFUSED_CERTIFICATE],
  ["MPI-21", "4012001037141369", "Large URL", { ds: { largeUrl: true } }],
];

const EUROPEAN: Row[] = [
  ["EU-C001", "4012001037141110", "Commercial card, authenticated"],
  ["EU-C002", "4012001037141113", "Commercial card, attempt, inter-regional", { acs: { status: "A" } }],
  ["EU-C003", "4012001037141114", "Commercial card, attempt, intra-regional", { acs: { status: "A" } }],
  ["EU-C004", "4012001037141115", "Commercial card, unenrolled, intra-regional", { ds: { enrolled: "N" } }],
  [
    "EU-C005",
    "4012001037141116",
    "Commercial card, unenrolled, inter-regional",
    // The network downgrades the attempt ECI by itself, so either is right.
    { ds: { enrolled: "U" }, must: ["unauthenticated", "not-enrolled"] },
  ],
];

const NO_PURCHASE = { group: PLAN, plan: "mpi", side: "mpi", required: false, hasOutcome: false } as const;

export const CARD_RANGE_CASE: Scenario = {
  ...NO_PURCHASE,
  id: "MPI-01",
  title: "Card range load",
  condition: "if the MPI caches card ranges",
  flow: "card-ranges",
};

export const FALLBACK_CASE: Scenario = {
  ...NO_PURCHASE,
  id: "MPI-02",
  title: "Fallback to the secondary DS",
  card: "4012001037141112",
  flow: "fallback",
};

export const PLAN_CASES: Scenario[] = [
  CARD_RANGE_CASE,
  FALLBACK_CASE,
  ...[...REQUIRED, ...OPTIONAL]
    .map((row) => purchaseCase(PLAN, row, REQUIRED.includes(row)))
    .sort((a, b) => (a.id < b.id ? -1 : 1)),
  ...EUROPEAN.map((row) => purchaseCase(PLAN, row)),
];

const OTHER = { group: "Other", plan: null, side: "none", required: false } as const;

/** What the real PIT gave to a card that was in no table. */
export const UNLISTED_CASE: Scenario = {
  ...OTHER,
  id: "UNLISTED",
  title: "A card that is in no table",
  hasOutcome: true,
  acs: { status: "A", standIn: true },
};

export const UNMATCHED_CASE: Case = {
  ...OTHER,
  id: UNMATCHED,
  title: "A message that fits no case",
  hasOutcome: false,
};
