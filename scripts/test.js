// Runs test/ and e2e/ side by side, on one set of certificates, so that each works while the other waits on a timer.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { startSimulator } from "../dist/index.js";

const hasPassed = async (child) => (await once(child, "close"))[0] === 0;

const certsDir = mkdtempSync(join(tmpdir(), "pit-test-certs-"));
try {
  await (await startSimulator({ certsDir })).close();
  const env = { ...process.env, TEST_CERTS: certsDir, ...(process.argv.includes("--full") && { TEST_FULL: "1" }) };
  const vitest = spawn("vitest", ["run"], { env, stdio: "inherit" });
  const playwright = spawn("playwright", ["test", "--workers=1"], { env, stdio: ["ignore", "pipe", "inherit"] });
  // Its report is held back, so that the two do not mix.
  const [report, ...results] = await Promise.all([text(playwright.stdout), hasPassed(playwright), hasPassed(vitest)]);
  console.log(report);
  process.exitCode = results.every(Boolean) ? 0 : 1;
} finally {
  rmSync(certsDir, { recursive: true, force: true });
}
