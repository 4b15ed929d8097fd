// What a shop did wrong with an order as a whole.

import { error, type Finding, NOTHING, warning } from "../../../common/finding.js";
import type { DriverReport } from "../driver-report.js";

export function paidTwice(count: number): Finding {
  return error("shop.paid-twice", "Shop", {
    message: `One checkout led to ${count} payments that stand. In production, the cardholder would be charged twice.`,
    actual: `${count} authorizations`,
    expected: "one",
    fix: "Do not start a new payment for an order that is paid.",
  });
}

/** Likely causes, for a purchase that should have been authorized and was not. */
export function explainSilence({ lostCookies = [] }: DriverReport, seconds: number): Finding[] {
  const silence = warning("shop.no-authorization", "Authorization", {
    message: `The decline was inferred: no authorization had come ${seconds} s after the driver ended.`,
    actual: NOTHING,
    expected: "an authorization at the acquirer URL, or an outcome",
    fix: "If the shop did authorize, point its gateway at the acquirer URL of this run; if it does so later, raise --settle-seconds.",
  });
  if (lostCookies.length === 0) return [silence];
  return [
    warning("shop.lost-session", "Cookie", {
      message: "The return from the ACS is cross-site, so it came without the shop's session cookie.",
      actual: `no cookie named ${lostCookies.join(", ")}`,
      expected: "a shop that finds its order with no cookie",
      fix: "Find the order by MD or threeDSSessionData, or make the cookie SameSite=None; Secure.",
    }),
    silence,
  ];
}
