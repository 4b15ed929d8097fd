import { chmodSync } from "node:fs";
import { findChromium, launchChromium } from "../../dist/testers/chromium.js";
import { newFile } from "./tools.js";

/** Keeps the frame from one page to the next, and the network in the main process: a sixth less CPU time. */
export const THRIFTY_FLAGS = [
  "--enable-features=RenderDocument:level/crashed-frame,NetworkServiceInProcess2",
  "--in-process-gpu",
];

/** The testers' browser with those flags, for the long tables of faults. The commands' tests go without them. */
export function launchThriftyChromium() {
  const script = newFile(
    `#!/bin/sh\nexec "${findChromium(process.env.PIT_CHROMIUM)}" ${THRIFTY_FLAGS.join(" ")} "$@"\n`,
  );
  chmodSync(script, 0o755);
  return launchChromium(script);
}
