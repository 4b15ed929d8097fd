import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { AcsPages } from "../../../dist/testers/browser/acs-pages.js";
import { launchChromium } from "../../../dist/testers/browser/chromium.js";

const PROTOCOL = { frame: { pagePath: "/frame", name: "acs", width: 400, height: 400 }, probes: {} };
/** A click that waited this long would outlast its test. */
const PAGE_SECONDS = 600;

let browser;
beforeAll(async () => {
  browser = await launchChromium();
});
afterAll(() => browser.close());

/** Clicks through once, and gives how many clicks the button got. `script` runs just before the click begins. */
async function clicksAfter(script) {
  const pages = await AcsPages.create(browser, PROTOCOL, PAGE_SECONDS);
  onTestFinished(() => pages.close());
  await pages.page.setContent(`<script>var clicks = 0</script><button id=next onclick="clicks++">Next</button>
    <div id=cover hidden style="position: fixed; inset: 0"></div>`);
  await pages.clickThrough(["#next"], () => pages.page.evaluate(script));
  return pages.page.evaluate("clicks");
}

test("a click that takes the browser several seconds still lands", async () => {
  expect(await clicksAfter("cover.hidden = false; setTimeout(() => cover.remove(), 2500)")).toBe(1);
});

test.for([
  ["is hidden during the click", "cover.hidden = false; setTimeout(() => { next.hidden = true }, 300)"],
  ["is removed during the click", "cover.hidden = false; setTimeout(() => next.remove(), 300)"],
  ["is removed before the click", "next.remove()"],
  ["is disabled", "next.disabled = true"],
])("a button that %s is not waited for", async ([, script]) => {
  expect(await clicksAfter(script)).toBe(0);
});
