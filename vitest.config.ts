import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: "test/support/global-setup.ts",
    // The build is plain JavaScript, which Node loads much faster by itself, and once for each worker.
    isolate: false,
    server: { deps: { external: [/\/dist\//] } },
    // Much of the time is spent waiting on the protocol's own timers.
    maxWorkers: 3,
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 20_000 } },
  },
});
