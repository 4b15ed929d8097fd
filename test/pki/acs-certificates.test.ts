import { join } from "node:path";
import { expect, test } from "vitest";
import { http } from "../support/client.js";
import { useSimulator } from "../support/simulator.js";
import { mustRun, newFile, newFolder, run } from "../support/tools.js";

const pit = useSimulator();
const issue = (request) => pit.tester().api("/certificates", request);
const verify = async (pem, root, ...flags) => {
  const [file, roots] = [newFile(pem), newFile((await http(`${pit.url}/certs/${root}.pem`)).text)];
  return (await run("openssl", ["verify", "-x509_strict", "-CAfile", roots, "-untrusted", file, ...flags, file])).code;
};

async function request(newKey) {
  const key = join(newFolder(), "key.pem");
  const csr = await mustRun("openssl", [
    "req",
    "-new",
    "-nodes",
    "-subj",
    "/CN=a",
    "-keyout",
    key,
    "-newkey",
    ...newKey.split(" "),
  ]);
  return { csr, publicKey: await mustRun("openssl", ["pkey", "-in", key, "-pubout"]) };
}

const P256 = "ec -pkeyopt ec_paramgen_curve:P-256";

test.each([
  ["signing", "rsa:1024 -sigopt rsa_padding_mode:pss", "signing-root-1", []],
  ["sdk-signing", "rsa:2048 -sigopt rsa_padding_mode:pss -sigopt rsa_pss_saltlen:digest", "ds-root", []],
  ["sdk-signing", P256, "ds-root", []],
  ["client", P256, "tls-ca", ["-purpose", "sslclient"]],
  ["server", P256, "tls-ca", ["-purpose", "sslserver", "-verify_hostname", "acs.example", "-verify_ip", "192.0.2.7"]],
])("a %s certificate for a CSR of %s chains to %s", async (purpose, newKey, root, flags) => {
  const { csr, publicKey } = await request(newKey);
  const { text } = await issue({ purpose, csr, hosts: purpose === "server" ? "acs.example,192.0.2.7" : [] });
  expect(await verify(text, root, ...flags), text).toBe(0);
  expect(await mustRun("openssl", ["x509", "-noout", "-pubkey"], { input: text })).toBe(publicKey);
});

test("a client certificate comes with its key, and is good for no server", async () => {
  const { text } = await issue({ purpose: "client" });
  expect(text).toContain("PRIVATE KEY");
  expect(await verify(text, "tls-ca", "-purpose", "sslclient")).toBe(0);
  expect(await verify(text, "tls-ca", "-purpose", "sslserver")).not.toBe(0);
});

test.each([
  ["signing", "rsa:512", "RSA of 512 bits"],
  ["sdk-signing", "rsa:1024", "RSA of 2048 bits or more, or EC on P-256"],
  ["signing", P256, "its key is EC on P-256"],
  ["client", "ed25519", "its key is ED25519"],
])("a %s certificate is refused for %s", async (purpose, newKey, cause) => {
  const answer = await issue({ purpose, csr: (await request(newKey)).csr });
  expect([answer.status, answer.json().error]).toEqual([400, expect.stringContaining(cause)]);
});

test("a CSR that was changed after it was signed is refused", async () => {
  const der = Buffer.from((await request(P256)).csr.replace(/-----.*/g, ""), "base64");
  der[der.indexOf("\x0c\x01a") + 2] = 0x62;
  const csr = `-----BEGIN CERTIFICATE REQUEST-----\n${der.toString("base64")}\n-----END CERTIFICATE REQUEST-----`;
  expect((await issue({ purpose: "client", csr })).json().error).toContain("its signature does not verify");
});
