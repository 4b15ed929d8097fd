import { createServer } from "node:http";
import { chromium } from "playwright-core";
import { expect, onTestFinished, test } from "vitest";
import { findChromium, launchChromium, QUIET_FLAGS } from "../../../dist/testers/browser/chromium.js";
import { listen } from "../../support/tools.js";

async function serve(html) {
  const server = createServer((_, response) => response.setHeader("content-type", "text/html").end(html));
  onTestFinished(() => server.close().closeAllConnections());
  return `127.0.0.1:${await listen(server)}`;
}

async function observe(browser, shop, acs) {
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const frame = new Promise((resolve) => {
    page.on("requestfailed", (request) => request.url().includes(acs) && resolve(request.failure().errorText));
    page.on("response", (response) => response.url().includes(acs) && resolve("loaded"));
  });
  await page.goto(`http://${shop}/`);
  const { arguments: flags } = await (await browser.newBrowserCDPSession()).send("Browser.getBrowserCommandLine");
  // Of several such flags, Chromium obeys the last.
  const disabled = flags.findLast((flag) => flag.startsWith("--disable-features="));
  return { frame: await frame, disabled: disabled.split("=")[1].split(",") };
}

test("a page on a public address may frame the simulator on loopback, and Playwright's features stay off", async () => {
  const acs = await serve("The ACS");
  const shop = await serve(`<iframe src="http://${acs}/"></iframe>`);
  // Both are on loopback. The first flag makes Chromium treat the shop's port as public.
  const flags = [`--ip-address-space-overrides=${shop}=public`, "--enable-automation"];
  const executablePath = findChromium(process.env.PIT_CHROMIUM);
  const plain = await observe(await chromium.launch({ executablePath, args: [...QUIET_FLAGS, ...flags] }), shop, acs);
  const ours = await observe(await launchChromium(executablePath, process.env, flags), shop, acs);
  expect([plain.frame, ours.frame]).toEqual([expect.stringContaining("LOCAL_NETWORK_ACCESS"), "loaded"]);
  expect(ours.disabled).toEqual([...plain.disabled, "LocalNetworkAccessChecks"]);
});
