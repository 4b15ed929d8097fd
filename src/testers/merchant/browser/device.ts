// The cardholder's browser, as a case wants it and as a page finds it.
import type { Browser, BrowserContext, Page } from "playwright-core";
import type { BrowserParts } from "../../../scenarios/v2/browser-parts.js";
import type { Device, Size } from "../browser-report.js";

export const WINDOW: Size = { width: 1024, height: 768 };
/** Larger than the window and of no usual size, so that neither the window's size nor a constant passes for it. */
const SCREEN: Size = { width: 1400, height: 1050 };

export async function newVisitor(browser: Browser, parts: BrowserParts = {}): Promise<BrowserContext> {
  const context = await browser.newContext({
    viewport: WINDOW,
    screen: SCREEN,
    locale: parts.language ?? undefined,
    timezoneId: parts.timeZone ?? undefined,
    // Test systems seldom have a certificate that a browser trusts, and the simulator has none.
    ignoreHTTPSErrors: true,
  });
  context.on("dialog", (dialog) => dialog.accept().catch(() => {}));
  if (parts.colorDepth)
    await context.addInitScript((depth) => {
      for (const name of ["colorDepth", "pixelDepth"])
        Object.defineProperty(Screen.prototype, name, { get: () => depth });
    }, parts.colorDepth);
  return context;
}

export function readDevice(page: Page): Promise<Device> {
  return page.evaluate(() => ({
    userAgent: navigator.userAgent,
    language: navigator.language,
    screen: { width: screen.width, height: screen.height },
    colorDepth: screen.colorDepth,
    timezoneOffset: new Date().getTimezoneOffset(),
  }));
}
