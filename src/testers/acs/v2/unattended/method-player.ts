import type { Finding } from "../../../../common/finding.js";
import { warning } from "../../../../common/finding.js";
import type { Version } from "../../../../protocol/v2/versions.js";
import { isAtLeast } from "../../../../protocol/v2/versions.js";
import type { Cardholder } from "../../../browser/cardholder.js";
import { until } from "../../../browser/steps.js";
import type { StepsReport } from "../steps-report.js";
import type { RemotePurchase } from "./remote-purchase.js";
import { describeLoadFailure } from "./shop-window.js";

/** How long a requestor waits for the Method, and how much longer the tester does. */
const limitIn = (version: Version): number => (isAtLeast(version, "2.3.1") ? 5 : 10);
const EXTRA_SECONDS = 5;

/** What Chromium writes to the console when the sandbox stops a dialog, a pop-up or a navigation of the top page. */
const STOPPED_BY_SANDBOX = /'allow-(modals|popups|top-navigation)/;

/** Runs the 3DS Method in the hidden frame. The simulator judges the notification itself. */
export async function playMethod({ pages }: Cardholder, purchase: RemotePurchase): Promise<StepsReport> {
  const [form, limit] = [await purchase.form("method"), limitIn(purchase.listed.version)];
  const findings: Finding[] = [];
  pages.page.on("console", (message) => {
    if (!STOPPED_BY_SANDBOX.test(message.text()) || findings.length > 0) return;
    const why = {
      actual: message.text(),
      expected: "no dialog, pop-up or navigation",
      fix: "Let the Method work unseen.",
    };
    findings.push(
      warning("method.disturbs", "Page", { ...why, message: "The Method tried to disturb the shopper. [Req 264]" }),
    );
  });
  await pages.prepare(form, false);
  const began = Date.now();
  await pages.postInFrame(form);
  const { traffic } = pages;
  const hasNotified = (): boolean => traffic.sent.some(({ url }) => url.startsWith(form.returnUrl)) && !traffic.isBusy;
  await until(limit + EXTRA_SECONDS, () => hasNotified() || pages.loadFailure);
  if (!hasNotified()) {
    const silence = `The frame did not post to threeDSMethodNotificationURL within ${limit + EXTRA_SECONDS} s.`;
    return { played: 0, findings, problem: pages.loadFailure ? describeLoadFailure(pages.loadFailure) : silence };
  }
  if (Date.now() - began > limit * 1000) {
    const why = { actual: `over ${limit} s`, expected: `up to ${limit} s`, fix: "Notify sooner." };
    findings.push(
      warning("method.slow", "Time", {
        ...why,
        message: "A requestor would have stopped waiting for the Method. [Req 315]",
      }),
    );
  }
  return { played: 0, findings };
}
