import { chmodSync } from "node:fs";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, vi } from "vitest";
import { findChromium, launchChromium } from "../../dist/testers/browser/chromium.js";
import { THRIFTY_FLAGS } from "./thrifty-flags.js";
import { newFile } from "./tools.js";

/** A Chromium with the thrifty flags. The built-in ACS's 94 cases and the example shop also pass with a plain one. */
export function thriftyChromium() {
  const script = newFile(
    `#!/bin/sh\nexec "${findChromium(process.env.PIT_CHROMIUM)}" ${THRIFTY_FLAGS.join(" ")} "$@"\n`,
  );
  chmodSync(script, 0o755);
  return script;
}

/** Leaves the context one blank page, and gives that. */
async function clear(context) {
  context.removeAllListeners();
  const [first, ...others] = context.pages();
  await Promise.all([first.unrouteAll(), first.goto("about:blank"), ...others.map((page) => page.close())]);
  await context.clearCookies();
  return first;
}

/** Where the context is closed, it is cleared and put among the `idle`. Its next user's first page is its old one. */
function lendAgain(context, idle) {
  const [openPage, close] = [context.newPage.bind(context), context.close.bind(context)];
  const kept = [];
  context.newPage = async () => kept.pop() ?? openPage();
  // A page that is still moving may get in the way.
  context.close = () =>
    clear(context).then(
      (page) => {
        kept.push(page);
        idle.push(context);
      },
      () => close(),
    );
  return context;
}

/**
 * One such Chromium for all tests of a file, which every launch in this process gets too. Its contexts must be of one
 * kind: each is used many times, since a new page costs as much as a case.
 */
export function useChromium() {
  const idle = [];
  let browser;
  let launch;
  const shared = {
    newContext: async (options) => idle.pop() ?? lendAgain(await browser.newContext(options), idle),
    isConnected: () => browser.isConnected(),
    async close() {},
  };
  beforeAll(async () => {
    browser = await launchChromium(thriftyChromium());
    launch = vi.spyOn(chromium, "launch").mockResolvedValue(shared);
  });
  afterAll(() => {
    launch.mockRestore();
    return browser.close();
  });
  return shared;
}
