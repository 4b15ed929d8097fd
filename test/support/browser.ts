import { afterAll, beforeAll } from "vitest";
import { launchChromium } from "../../dist/testers/browser/chromium.js";

/** One Chromium for all tests of a file, started as the product starts it. Returns the function that gives it. */
export function useChromium() {
  let browser;
  beforeAll(async () => {
    browser = await launchChromium(process.env.PIT_CHROMIUM);
  });
  afterAll(() => browser.close());
  return async () => browser;
}
