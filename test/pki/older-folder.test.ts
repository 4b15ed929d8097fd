import { X509Certificate } from "node:crypto";
import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { http } from "../support/client.js";
import { PIT, serveVariables, whenServing } from "../support/command.js";
import { Sdk } from "../support/sdk.js";
import { ownSimulator } from "../support/simulator.js";
import { EmvTester, resultsServer } from "../support/three-ds-server.js";
import { launch, mustRun, newFile, newFolder, xmlsec } from "../support/tools.js";

let released;

beforeAll(async () => {
  released = newFolder();
  await mustRun("sh", [resolve("test/releases/1.0.0-certs.sh")], { cwd: released });
});

function copyOfReleased() {
  const folder = newFolder();
  cpSync(released, folder, { recursive: true });
  return folder;
}

const contentsOf = (folder) =>
  Object.fromEntries(
    readdirSync(folder, { recursive: true })
      .filter((name) => /\.pem$|version$/.test(name))
      .map((name) => [name, readFileSync(join(folder, name), "utf8")]),
  );

test("a folder of the first release keeps its roots, gains what it lacks, once, and none of its files changes", async () => {
  const certsDir = copyOfReleased();
  const { url, tlsUrl, tester, signingRoots } = await ownSimulator({ certsDir });
  const { "signing-roots.pem": roots, "tls-ca.pem": ca } = contentsOf(released);
  expect(signingRoots).toBe(roots);
  for (const card of ["4012001037141112", "4012001036273338"])
    expect(await xmlsec((await tester().purchase(card)).pares, roots)).toBe("ok");
  expect((await http(`${tlsUrl}/healthz`, { ca })).status).toBe(200);
  const gained = contentsOf(certsDir);
  expect(gained).toMatchObject(contentsOf(released));
  const download = async (name) => newFile((await http(`${url}/certs/${name}.pem`)).text);
  const leaves = [
    await download("ds-encryption-rsa"),
    await download("ds-encryption-ec"),
    ...["ds-signer", "ds-ec-signer"].map((name) => join(certsDir, `private/emv/${name}.pem`)),
  ];
  const verified = await mustRun("openssl", [
    "verify",
    "-x509_strict",
    "-CAfile",
    await download("ds-root"),
    ...leaves,
  ]);
  expect(verified.match(/: OK/g)).toHaveLength(4);
  expect(Object.keys(gained)).toContain("private/foreign/foreign-client.pem");

  await ownSimulator({ certsDir });
  expect(contentsOf(certsDir)).toEqual(gained);
});

// Root must give up its right to write anywhere. Another user might not be able to read this checkout.
const BOUND_BY_PERMISSIONS = process.getuid() === 0 ? ["setpriv", "--bounding-set", "-dac_override"] : [];

test("a read-only one serves all that it served, and says what it cannot", async () => {
  const certsDir = copyOfReleased();
  await mustRun("chmod", ["-R", "a-w", certsDir]);
  onTestFinished(() => mustRun("chmod", ["-R", "u+w", certsDir]));
  const env = serveVariables({ PIT_CERTS_DIR: certsDir });
  const [command, ...args] = [...BOUND_BY_PERMISSIONS, process.execPath, PIT, "serve"];
  const server = await whenServing(launch(command, args, { env }));
  onTestFinished(() => server.stop());

  const { "signing-roots.pem": roots, "tls-ca.pem": ca } = contentsOf(released);
  const get = (file) => http(`${server.tlsUrl}/certs/${file}`, { ca });
  expect([(await get("signing-roots.pem")).text, (await get("tls-ca.pem")).text]).toEqual([roots, ca]);
  for (const file of ["client.pem", "client.p12", "signing-roots.p12"]) expect((await get(file)).status).toBe(200);
  expect(await xmlsec((await server.tester().purchase()).pares, roots)).toBe("ok");

  for (const file of ["ds-root.pem", "ds-root.p12", "ds-encryption-rsa.pem", "ds-encryption-ec.pem"]) {
    expect(await get(file)).toMatchObject({ status: 503, text: expect.stringContaining("with that folder writable") });
  }

  const results = await resultsServer();
  onTestFinished(results.close);
  const tester = new EmvTester(server.url, results);
  expect((await (await tester.buy(20)).challenge()).message.transStatus).toBe("Y");
  const inApp = await tester.buy(76, new Sdk({ rsa: new X509Certificate(ca).publicKey }).areqFields());
  expect(inApp.ares).toMatchObject({ errorCode: "404", errorDetail: expect.stringContaining("folder writable") });
  expect(await inApp.standing()).toEqual(["skipped"]);
  expect((await tester.report("require=EMV-76")).gate.passed).toBe(false);

  await expect.poll(() => server.output.stderr).toMatch(/EMV's app cases cannot be played[\s\S]*of another CA/);
  expect(contentsOf(certsDir)).toEqual(contentsOf(released));
});
