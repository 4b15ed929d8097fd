// What the shop told the cardholder, held against what it did.

import { error, type Finding, NOTHING, warning } from "../../../common/finding.js";
import type { DriverReport } from "../driver-report.js";

export function checkShown({ shown = [], outcome }: DriverReport, isAuthorized: boolean): Finding[] {
  if (isAuthorized && (shown.includes("failure") || outcome?.decision === "decline")) {
    const when = shown[0] === "success" ? "showed success, and after that showed failure" : "then showed failure";
    return [
      error("shop.paid-but-failed", "Shop", {
        message: `The shop authorized the purchase, ${when}. In production, the cardholder would pay and get nothing, or pay again.`,
        actual: shown.join(", then ") || "decline",
        expected: "success",
        fix: "Keep an order's result. Answer a second post, a reload or the back button with that same result.",
      }),
    ];
  }
  if (isAuthorized || !shown.includes("success")) return [];
  return [
    error("shop.success-unpaid", "Shop", {
      message: "The shop showed success, but authorized nothing. In production, the goods would go out unpaid.",
      actual: "success, with no authorization",
      expected: "failure, or an authorization",
      fix: "Show success only after an authorization. If there was one, send it to the acquirer URL of this run; if it comes later, raise --settle-seconds.",
    }),
  ];
}

export function authorizedTwice(count: number): Finding {
  return error("shop.paid-twice", "Shop", {
    message: `One checkout led to ${count} purchases, each authorized. In production, the cardholder would be charged twice.`,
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
