import { defineConfig } from "vitest/config";
import { NODE_FLAGS } from "./test/support/node-flags.js";
import { SlowFilesFirst } from "./test/support/sequencer.js";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: "test/support/global-setup.ts",
    // The build is plain JavaScript, which Node loads much faster by itself, and once for each worker.
    isolate: false,
    server: { deps: { external: [/\/dist\//] } },
    execArgv: NODE_FLAGS,
    // Much of the time is spent waiting on the protocol's own timers.
    maxWorkers: 4,
    sequence: { sequencer: SlowFilesFirst },
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 20_000 } },
  },
});
