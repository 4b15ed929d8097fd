import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import type { Browser } from "playwright-core";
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

/** So that the browser talks to the ACS and the simulator alone. */
export const QUIET_FLAGS = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--no-first-run",
  "--disable-quic",
];

/** Nobody watches, and a new process at each change of site is slow. */
export const LIGHT_FLAGS = ["--disable-gpu", "--disable-site-isolation-trials"];

/** With a context's ignoreHTTPSErrors alone, Chromium first breaks off each handshake, and the server logs a failure. */
const ANY_CERTIFICATE = "--ignore-certificate-errors";

export function findChromium(given: string | undefined): string {
  const onPath = NAMES.flatMap((name) => (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, name)));
  const found = (given ? [given] : [...onPath, ON_MACOS]).find((path) => existsSync(path));
  if (found) return found;
  const problem = given
    ? `There is no browser at ${given}.`
    : "These cases need a browser, and no Chromium or Chrome is on PATH.";
  throw new UserError(`${problem} Install Chromium, or name one with --chromium or PIT_CHROMIUM.`);
}

export async function launchChromium(given: string | undefined): Promise<Browser> {
  const executablePath = findChromium(given);
  const { chromium } = await import("playwright-core");
  return chromium.launch({ executablePath, args: [...QUIET_FLAGS, ...LIGHT_FLAGS, ANY_CERTIFICATE] }).catch((cause) => {
    throw new UserError(`Cannot start ${executablePath}: ${messageOf(cause).split("\n")[0]}`);
  });
}
