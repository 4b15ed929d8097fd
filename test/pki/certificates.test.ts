import { createPrivateKey, X509Certificate } from "node:crypto";
import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { http } from "../support/client.js";
import { serve } from "../support/command.js";
import { ownSimulator } from "../support/simulator.js";
import { copyOfCerts, mustRun, newFile, newFolder, run, sharedCerts, xmlsec } from "../support/tools.js";

const fileOf = (name, folder = sharedCerts()) => join(folder, "private", `${name}.pem`);
const reach = ({ tlsUrl }, ca, servername) => http(`${tlsUrl}/healthz`, { ca, servername });
const gcd = (a, b) => (b === 0n ? a : gcd(b, a % b));

/** FIPS 186 demands it of an RSA key. */
function hasLeastExponent(file) {
  const jwk = createPrivateKey(readFileSync(file)).export({ format: "jwk" });
  const [d, p, q] = [jwk.d, jwk.p, jwk.q].map((part) => BigInt(`0x${Buffer.from(part, "base64url").toString("hex")}`));
  return d < ((p - 1n) * (q - 1n)) / gcd(p - 1n, q - 1n);
}

test("openssl finds every key sound and the chains strictly valid; keys are private, and no scheme is named", async () => {
  const names = readdirSync(join(sharedCerts(), "private"), { recursive: true }).filter((each) =>
    each.endsWith(".pem"),
  );
  expect(names).toHaveLength(28);
  expect(names.filter((name) => !/-ec\b/.test(name) && hasLeastExponent(fileOf(name.slice(0, -4))))).toHaveLength(26);
  for (const name of names) {
    const file = fileOf(name.slice(0, -4));
    expect(await mustRun("openssl", ["pkey", "-in", file, "-check", "-text", "-noout"])).toMatch(
      /-ec\b/.test(name) ? /Key is valid[\s\S]*NIST CURVE: P-256/ : /Key is valid[\s\S]*2048 bit, 2 primes/,
    );
    expect(statSync(file).mode & 0o077).toBe(0);
    expect(new X509Certificate(readFileSync(file)).subject).not.toMatch(/visa|master/i);
  }
  const verify = (...flags) => mustRun("openssl", ["verify", "-x509_strict", ...flags]);
  expect(await verify("-CAfile", fileOf("root"), "-untrusted", fileOf("intermediate"), fileOf("signer"))).toContain(
    "OK",
  );
  expect(
    await verify("-CAfile", fileOf("tls-ca"), "-purpose", "sslserver", "-verify_ip", "::1", fileOf("server")),
  ).toContain("OK");
});

test.each([
  ["emv/ds-signer", "emv/ds-root", "Digital Signature"],
  ["emv/ds-ec-signer", "emv/ds-root", "Digital Signature"],
  ["emv/ds-encryption-rsa", "emv/ds-root", "Key Encipherment"],
  ["emv/ds-encryption-ec", "emv/ds-root", "Key Agreement"],
  ["emv/look-alike-ds-signer", "emv/look-alike-ds-root", "Digital Signature"],
  ["foreign/foreign-client", "foreign/foreign-ca", "TLS Web Client Authentication"],
])("%s is strictly valid under %s and no other root, for %s", async (name, root, usage) => {
  for (const each of new Set([root, "emv/ds-root", "tls-ca", "root"])) {
    const { code } = await run("openssl", ["verify", "-x509_strict", "-CAfile", fileOf(each), fileOf(name)]);
    expect(code === 0, each).toBe(each === root);
  }
  const usages = await mustRun("openssl", ["x509", "-in", fileOf(name), "-noout", "-ext", "keyUsage,extendedKeyUsage"]);
  expect(usages).toContain(`    ${usage}\n`);
});

test("each public certificate is served with no token and no key, and each root also as a trust store", async () => {
  const { url } = await ownSimulator({ token: "secret" });
  const served = {
    "signing-roots": ["root", "second-root"],
    "signing-root-1": ["root"],
    "signing-root-2": ["second-root"],
    "tls-ca": ["tls-ca"],
    "ds-root": ["emv/ds-root"],
    "ds-encryption-rsa": ["emv/ds-encryption-rsa"],
    "ds-encryption-ec": ["emv/ds-encryption-ec"],
  };
  for (const [file, names] of Object.entries(served)) {
    const expected = names.map((name) => String(new X509Certificate(readFileSync(fileOf(name)))));
    expect((await http(`${url}/certs/${file}.pem`)).text).toBe(expected.join(""));
    if (file.includes("encryption")) continue;
    const input = (await http(`${url}/certs/${file}.p12`)).bytes;
    const opened = await mustRun("openssl", ["pkcs12", "-nodes", "-nomacver", "-passin", "pass:"], { input });
    expect(opened.match(/-----BEGIN[^-]+-----[^-]+-----END[^-]+-----\n/g)).toEqual(expected);
  }
});

test("the TLS certificate is reissued under the same CA when its names change", async () => {
  const certsDir = copyOfCerts();
  const before = await ownSimulator({ certsDir });
  await expect(reach(before, before.tlsCa, "pit.internal")).rejects.toThrow("altnames");
  const after = await ownSimulator({ certsDir, tlsNames: "pit.internal", publicUrl: "https://pit.example" });
  for (const name of ["pit.internal", "pit.example", "localhost"])
    expect((await reach(after, before.tlsCa, name)).status).toBe(200);
  expect(after.signingRoots).toBe(before.signingRoots);
});

test("a leaf near its end is renewed, with an RSA key or an EC one", async () => {
  const certsDir = copyOfCerts();
  const leaves = [
    ["signer", "intermediate"],
    ["emv/ds-ec-signer", "emv/ds-root"],
  ].map((names) => names.map((name) => fileOf(name, certsDir)));
  for (const [leaf, issuer] of leaves) {
    const flags = ["-key", leaf, "-subj", "/CN=Short", "-days", "2", "-CA", issuer];
    const short = await mustRun("openssl", ["req", "-new", "-x509", ...flags]);
    writeFileSync(leaf, short + /-----BEGIN PRIVATE[\s\S]*/.exec(readFileSync(leaf, "utf8"))[0]);
  }
  const { tester, signingRoots } = await ownSimulator({ certsDir });
  for (const [leaf, issuer] of leaves) {
    expect(await mustRun("openssl", ["x509", "-in", leaf, "-checkend", String(300 * 86_400)])).toContain(
      "will not expire",
    );
    expect(await mustRun("openssl", ["verify", "-partial_chain", "-CAfile", issuer, leaf])).toContain("OK");
  }
  expect(await xmlsec((await tester().purchase()).pares, signingRoots)).toBe("ok");
});

test("two instances that start on one empty folder end with one hierarchy", async () => {
  const certsDir = newFolder();
  const servers = await Promise.all([1, 2].map(() => serve({ PIT_CERTS_DIR: certsDir })));
  const purchases = await Promise.all(servers.map((server) => server.tester().purchase()));
  const dsRoots = await Promise.all(servers.map(async ({ url }) => (await http(`${url}/certs/ds-root.pem`)).text));
  await Promise.all(servers.map((server) => server.stop()));
  expect(dsRoots[0]).toBe(dsRoots[1]);
  expect(
    await mustRun("openssl", ["verify", "-CAfile", newFile(dsRoots[0]), fileOf("emv/ds-ec-signer", certsDir)]),
  ).toContain("OK");
  expect(readdirSync(join(certsDir, "private")).filter((name) => name.startsWith("."))).toEqual([]);
  for (const { pares } of purchases)
    expect(await xmlsec(pares, readFileSync(join(certsDir, "signing-roots.pem"), "utf8"))).toBe("ok");
  expect(readdirSync(certsDir)).toEqual(["private", "signing-roots.pem", "tls-ca.pem"]);
});

test("a damaged file stops the start, and is not replaced", async () => {
  const certsDir = copyOfCerts();
  writeFileSync(fileOf("root", certsDir), "damaged");
  await expect(ownSimulator({ certsDir })).rejects.toThrow(/Cannot read .*root.pem/);
  expect(readFileSync(fileOf("root", certsDir), "utf8")).toBe("damaged");
});

test("a CSR gets a certificate for its key, and no key comes with it", async () => {
  const { tester, tlsCa } = await ownSimulator();
  const key = join(newFolder(), "key.pem");
  const csr = await mustRun("openssl", [
    "req",
    "-new",
    "-newkey",
    "rsa:2048",
    "-nodes",
    "-keyout",
    key,
    "-subj",
    "/CN=acs",
  ]);
  const { text } = await tester().api("/certificates", {
    purpose: "server",
    hosts: "acs.example",
    csr: `\uFEFF${csr.replaceAll("\n", "\r\n")}`,
  });
  expect(text).not.toContain("PRIVATE KEY");
  expect(
    await mustRun("openssl", ["verify", "-CAfile", newFile(tlsCa), "-verify_hostname", "acs.example", newFile(text)]),
  ).toContain("OK");
  expect(await mustRun("openssl", ["x509", "-noout", "-pubkey"], { input: text })).toBe(
    await mustRun("openssl", ["pkey", "-in", key, "-pubout"]),
  );
  expect((await tester().api("/certificates", { purpose: "signing", csr: "nonsense" })).json().error).toContain(
    "The CSR cannot be used",
  );
});
