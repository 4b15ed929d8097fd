import { chmodSync, cpSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

async function makeCerts(certsDir) {
  const { startSimulator } = await import("../../dist/index.js");
  await (await startSimulator({ certsDir })).close();
}

/** Makes the folder under which every test keeps its files, and one set of certificates for all of them. */
export default async function setUp() {
  const scratch = mkdtempSync(join(tmpdir(), "pit-test-"));
  // Some tests run the product as another user.
  chmodSync(scratch, 0o755);
  process.env.TEST_SCRATCH = scratch;
  // Only npm needs this machine's extra roots, and every other start of Node would spend time on loading them.
  process.env.TEST_NPM_CA_CERTS = process.env.NODE_EXTRA_CA_CERTS ?? "";
  delete process.env.NODE_EXTRA_CA_CERTS;
  // Making keys is slow, so TEST_CERTS may name a folder of certificates to start from.
  if (process.env.TEST_CERTS) cpSync(process.env.TEST_CERTS, join(scratch, "certs"), { recursive: true });
  else await makeCerts(join(scratch, "certs"));
  return () => rmSync(scratch, { recursive: true, force: true });
}
