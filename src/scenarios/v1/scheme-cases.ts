import type { AllowedOutcome } from "../../verdict/allowed-outcomes.js";
import { caseNamed } from "../../verdict/selection.js";
import { PLAN_CASES, purchaseCase } from "./mpi-cases.js";
import type { Scenario } from "./scenario.js";

const SCHEMES = { VISA: "Visa", MC: "Mastercard", AMEX: "Amex", JCB: "JCB", DINERS: "Diners" };

// The numbers are those of Cardinal's public 3-D Secure 1 samples, which many test suites already use.
const ROWS: [like: string, ...cards: string[]][] = [
  ["MPI-09", "4000000000000002", "5200000000000007", "340000000003961", "3520000000000922", "3005000000006246"],
  ["MPI-07", "4000000000000010", "5200000000000015", "340000000006022", "3520000000002811", "3005000000004373"],
  ["MPI-13", "4000000000000028", "5200000000000023", "340000000000033", "3520000000009931", "3005000000005925"],
  ["MPI-12", "4000000000000101", "5200000000000106", "340000000003391", "3520000000004767", "3005000000005271"],
  ["MPI-03", "4000000000000044", "5200000000000049", "340000000008309", "3520000000001284", "3005000000001890"],
  ["MPI-04", "4000000000000051", "5200000000000056", "340000000008135", "3520000000006903", "3005000000007269"],
  ["MPI-05", "4000000000000069", "5200000000000064", "340000000007780", "3520000000002423", "3005000000006030"],
  ["MPI-14", "4000000000000036", "5200000000000031", "340000000002302", "3520000000005780", "3005000000007376"],
];

/** Outside Visa, the schemes' rules for an unenrolled card differ. */
const UNENROLLED_ELSEWHERE: AllowedOutcome[] = ["not-enrolled", "unauthenticated", "decline"];

export const SCHEME_CASES: Scenario[] = Object.entries(SCHEMES).flatMap(([prefix, name], column) =>
  ROWS.map(([like, ...cards], row) => {
    const { title, ds, acs } = caseNamed(like, PLAN_CASES);
    const must = ds?.enrolled === "N" && prefix !== "VISA" ? UNENROLLED_ELSEWHERE : undefined;
    const shortTitle = title.replace(/, \d+ digits/, "");
    return purchaseCase("Other schemes", [
      `${prefix}-${row + 1}`,
      cards[column] ?? "",
      `${name}: ${shortTitle}`,
      { ds, acs, must },
    ]);
  }),
);
