// Opens the merchant's page in Chromium, and describes EMV to the browser layer.

import type { Browser, BrowserContext } from "playwright-core";
import { frameSizeFor } from "../../../../protocol/v2/window-sizes.js";
import type { BrowserOptions } from "../../../../scenarios/v2/issuer/acs-case.js";
import { MARKUP_PROBE_ID } from "../../../../scenarios/v2/issuer/browser-cases.js";
import { Cardholder } from "../../../browser/cardholder.js";
import type { ChallengeProtocol } from "../../../browser/challenge-script.js";
import { FRAME_NAME, FRAME_PAGE_END } from "../shop.js";
import type { EmvProfile } from "./profile.js";
import { browserCardholderIn } from "./profile.js";

function protocolFor(windowSize: string | undefined): ChallengeProtocol {
  const { width, height } = frameSizeFor(windowSize);
  return {
    frame: { pagePath: FRAME_PAGE_END, name: FRAME_NAME, width, height },
    resultField: "cres",
    probes: { markup: `#${MARKUP_PROBE_ID}`, script: MARKUP_PROBE_ID },
    names: {
      request: "AReq",
      acsUrl: "acsURL",
      returnUrl: "notificationURL",
      amount: "purchaseAmount",
      exponent: "purchaseExponent",
    },
    fixes: {
      amount: "Work the amount out from purchaseAmount, purchaseExponent and purchaseCurrency.",
      merchant: "Read merchantName as UTF-8, escape it for HTML once, and show it.",
      https: "Give an https acsURL, and use https for every form, script, image and redirect.",
      card: "Keep the card on the server. Look at the acsURL, hidden fields and cookies.",
      password: "Post the code to the ACS, and send the merchant only cres and threeDSSessionData.",
    },
    returnUrlRule: "page.notification-url",
  };
}

/** A window with cookies of its own, or with `context` a further tab of one. Closing its pages closes the context. */
export function openShopWindow(
  browser: Browser,
  profile: EmvProfile,
  { windowSize, hasNoScript }: BrowserOptions = {},
  context?: BrowserContext,
): Promise<Cardholder> {
  const newContext: Browser["newContext"] = async (options) =>
    context ?? browser.newContext({ ...options, javaScriptEnabled: !hasNoScript });
  return Cardholder.start({ newContext }, protocolFor(windowSize), browserCardholderIn(profile));
}

export function describeLoadFailure(failure: string): string {
  return /BLOCKED_BY/.test(failure)
    ? `The ACS's page refuses to show in a frame: look at its X-Frame-Options and frame-ancestors (${failure}). [Req 122]`
    : `The browser could not load ${failure}.`;
}
