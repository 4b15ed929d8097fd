import { createPrivateKey } from "node:crypto";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { newFile, sharedCerts } from "./tools.js";

/**
 * Variables with which a first start makes its certificates from the shared set's keys. To find the primes for a new
 * set takes 7 s of CPU time. Two starts with another `shift` give each certificate another key.
 */
export function readyKeys(shift = 0) {
  const folder = join(sharedCerts(), "private");
  const keys = readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith(".pem"))
    .map((name) => createPrivateKey(readFileSync(join(folder, name))))
    .filter(({ asymmetricKeyType }) => asymmetricKeyType === "rsa")
    .map((key) => key.export({ type: "pkcs1", format: "pem" }));
  // A copy, since the product may run as a user who cannot read this checkout.
  const preload = newFile(readFileSync("test/support/hand-out-keys.cjs"), "preload.cjs");
  writeFileSync(join(preload, "../keys.json"), JSON.stringify([...keys.slice(shift), ...keys.slice(0, shift)]));
  return { NODE_OPTIONS: `--require ${JSON.stringify(preload)}` };
}
