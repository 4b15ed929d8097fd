import { chmodSync } from "node:fs";
import { findChromium, launchChromium } from "../../dist/testers/chromium.js";
import { newFile } from "./tools.js";

/** Keeps the frame from one page to the next, and the network in the main process: 8% to 16% less CPU time. */
export const THRIFTY_FLAGS = [
  "--enable-features=RenderDocument:level/crashed-frame,NetworkServiceInProcess2",
  "--in-process-gpu",
];

/** A Chromium with those flags, for the tests of faults. The built-in ACS and the example shop pass without them. */
export function thriftyChromium() {
  const script = newFile(
    `#!/bin/sh\nexec "${findChromium(process.env.PIT_CHROMIUM)}" ${THRIFTY_FLAGS.join(" ")} "$@"\n`,
  );
  chmodSync(script, 0o755);
  return script;
}

export const launchThriftyChromium = () => launchChromium(thriftyChromium());
