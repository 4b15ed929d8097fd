// Why a browser got stuck, by what Chromium saw.

import { error, type Finding, warning } from "../../../common/finding.js";
import type { BrowserReport, Obstacle } from "../browser-report.js";

const EXPECTED = "the shop's page of success or of failure";

const FIXES: Record<Obstacle["kind"], string> = {
  framing:
    "The page at the return URL shows in the challenge's frame. Allow that: X-Frame-Options SAMEORIGIN, or frame-ancestors with the checkout's origin.",
  "mixed-content":
    "A page on HTTPS loads only HTTPS. Give the shop the simulator's HTTPS DS URL, and send return URLs with https.",
  csp: "Each issuer's ACS has an origin of its own, so no list can name them. On the payment pages, let frame-src and form-action take any origin, and allow the shop's own scripts.",
  "http-error":
    "See the shop's log for that request. A return is a POST from another site, with no CSRF token and no SameSite=Lax cookie.",
  unreachable: "Serve that URL where the browser can reach it. For a URL of the simulator's, set --public-url.",
  "script-error": "Open the trace, or the checkout with the browser's console, and mend the script.",
  "failed-call": "See the shop's log for that request, and have the page show failure when it fails.",
};

export function describeObstacle({ kind, text }: Obstacle): Finding {
  const why = { message: text, actual: "a page that may not have gone on", expected: EXPECTED, fix: FIXES[kind] };
  return warning(`browser.${kind}`, "Browser", why);
}

/** Undefined where Chromium saw no cause. The first finding has the likeliest one. */
export function explainStuck(problem: string, { obstacles, unusableFrame }: BrowserReport): Finding[] | undefined {
  const [first, ...others] = obstacles;
  if (unusableFrame) {
    const finding = error("browser.frame-unusable", "Challenge frame", {
      message: `The challenge's frame ${unusableFrame}, so the cardholder cannot answer. ${problem}`,
      actual: `a frame that ${unusableFrame}`,
      expected: "a frame that shows, in the size of challengeWindowSize",
      fix: "Show the challenge in a frame of its own. Only the Method's frame is hidden.",
    });
    return [finding, ...obstacles.map(describeObstacle)];
  }
  if (!first) return undefined;
  const why = { message: `${first.text} ${problem}`, actual: first.text, expected: EXPECTED, fix: FIXES[first.kind] };
  return [error("driver.failed", "Driver", why), ...others.map(describeObstacle)];
}
