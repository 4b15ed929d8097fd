import { defineConfig } from "@playwright/test";
import { findChromium, QUIET_FLAGS } from "./dist/testers/browser/chromium.js";

export default defineConfig({
  testDir: "e2e",
  globalSetup: "./test/support/global-setup.ts",
  // The build is plain JavaScript, which needs no transpiling.
  build: { external: ["**/dist/**"] },
  workers: 2,
  timeout: 120_000,
  expect: { timeout: 20_000 },
  reporter: "list",
  use: {
    launchOptions: {
      executablePath: findChromium(process.env.PIT_CHROMIUM),
      args: QUIET_FLAGS,
    },
  },
});
