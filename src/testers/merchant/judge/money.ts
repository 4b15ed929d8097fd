// The money rules of a played case: success needs exactly one standing payment, and failure none.

import { termsOf } from "../../../acquirer/purchase.js";
import type { Finding } from "../../../common/finding.js";
import type { CaseInfo } from "../../../scenarios/catalogue.js";
import type { Attempt } from "../../../verdict/attempt.js";
import type { ExpectationName } from "../../../verdict/expectation-names.js";
import { OF_THE_ORDER } from "../../../verdict/expectation-names.js";
import { standingLaterCharges, standingPayments } from "../../../verdict/ledger.js";
import { checkShown } from "../../../verdict/shown.js";
import type { DriverReport } from "../driver-report.js";
import { paidTwice } from "./shop-findings.js";

const hasRule = ({ findings }: Attempt, ...rules: string[]): boolean =>
  findings.some(({ rule }) => rules.includes(rule));
const sum = (counts: number[]): number => counts.reduce((total, count) => total + count, 0);

/** What a driver saw the shop show. A printed decline is a failure too. */
export const shownBy = ({ shown = [], outcome }: DriverReport): string[] =>
  outcome?.decision === "decline" && !shown.includes("failure") ? [...shown, "failure"] : shown;

/** In a case that saves a card, what the shop shows last is the result of the later charge. */
function chargesOf(purchase: Attempt, each: CaseInfo): number {
  if (!each.gateway?.laterCharge) return standingPayments(purchase);
  return standingLaterCharges(purchase) + (termsOf(purchase).gateway?.follows ? standingPayments(purchase) : 0);
}

/** `purchases` are those that the case caused, the newest first. */
export function checkCharges(each: CaseInfo, report: DriverReport, purchases: Attempt[]): Finding[] {
  const countIn = (some: Attempt[]): number => sum(some.map((purchase) => chargesOf(purchase, each)));
  const findings = checkShown(shownBy(report), purchases, countIn(purchases));
  // An authorization in the other protocol counts for the case's purchase too, and is still one charge.
  const charges = countIn(purchases.filter((purchase) => !hasRule(purchase, "outcome.other-protocol")));
  const isKnown = purchases.some((purchase) => hasRule(purchase, "outcome.repeated", "payment.double-charge"));
  return charges > 1 && !isKnown ? [...findings, paidTwice(charges)] : findings;
}

/** What the case still expects of the order, now that the shop has ended it. */
export const unmetOfOrder = ({ expectations }: Attempt): ExpectationName | undefined =>
  expectations.find(({ name, status }) => status === "open" && name in OF_THE_ORDER)?.name;
