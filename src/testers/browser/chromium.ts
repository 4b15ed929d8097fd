import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import type { Browser, BrowserType, LaunchOptions } from "playwright-core";
import { messageOf, UserError } from "../../common/user-error.js";

/** The headless shell comes first: a new context costs it a quarter of the CPU time. */
const NAMES = [
  "chromium-headless-shell",
  "chromium",
  "chromium-browser",
  "google-chrome",
  "google-chrome-stable",
  "chrome.exe",
];
const ON_MACOS = "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome";

/** The browser talks to the system under test and the simulator alone, and needs no GPU. No flag here changes a page. */
export const QUIET_FLAGS = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--no-first-run",
  "--disable-quic",
  "--disable-gpu",
];

/** With a context's ignoreHTTPSErrors alone, Chromium first breaks off each handshake, and the server logs a failure. */
const ANY_CERTIFICATE = "--ignore-certificate-errors";

/** It blocks a frame of the simulator on loopback in a page on a public address, which no real ACS is subject to. */
const LOCAL_NETWORK_ACCESS = "LocalNetworkAccessChecks";
const DISABLE_FEATURES = "--disable-features=";

let playwrightFeatures: string[] | undefined;

/** Chromium obeys only the last --disable-features, and Playwright does not export its list. So a first start reads it. */
async function disabledByPlaywright(chromium: BrowserType, options: LaunchOptions): Promise<string[]> {
  const browser = await chromium.launch({ ...options, args: [...QUIET_FLAGS, "--enable-automation"] });
  try {
    const { arguments: flags } = await (await browser.newBrowserCDPSession()).send("Browser.getBrowserCommandLine");
    return (
      flags
        .findLast((flag) => flag.startsWith(DISABLE_FEATURES))
        ?.slice(DISABLE_FEATURES.length)
        .split(",") ?? []
    );
  } finally {
    await browser.close();
  }
}

export function findChromium(given: string | undefined, env: NodeJS.ProcessEnv = process.env): string {
  const onPath = NAMES.flatMap((name) => (env.PATH ?? "").split(delimiter).map((folder) => join(folder, name)));
  const found = (given ? [given] : [...onPath, ON_MACOS]).find((path) => existsSync(path));
  if (found) return found;
  const problem = given
    ? `There is no browser at ${given}.`
    : "These cases need a browser, and no Chromium or Chrome is on PATH.";
  throw new UserError(`${problem} Install Chromium, or name one with --chromium or PIT_CHROMIUM.`);
}

/** The caller closes the browser, also on Ctrl-C. */
export async function launchChromium(
  given: string | undefined,
  env: NodeJS.ProcessEnv = process.env,
  moreFlags: string[] = [],
): Promise<Browser> {
  const executablePath = findChromium(given, env);
  const { chromium } = await import("playwright-core");
  const options = { executablePath, env, handleSIGINT: false, handleSIGTERM: false, handleSIGHUP: false };
  try {
    playwrightFeatures ??= await disabledByPlaywright(chromium, options);
    const disabled = DISABLE_FEATURES + [...playwrightFeatures, LOCAL_NETWORK_ACCESS].join();
    return await chromium.launch({ ...options, args: [...QUIET_FLAGS, ANY_CERTIFICATE, disabled, ...moreFlags] });
  } catch (cause) {
    throw new UserError(`Cannot start ${executablePath}: ${messageOf(cause).split("\n")[0]}`);
  }
}
