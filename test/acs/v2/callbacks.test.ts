import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { checkDestination } from "../../../dist/http/allowed-hosts.js";
import { until, useEmv } from "../../support/emv.js";
import { loadDsKeys, Sdk } from "../../support/sdk.js";
import { EmvTester, resultsServer, rresFor, VERSIONS } from "../../support/three-ds-server.js";
import { mustRun, newFolder } from "../../support/tools.js";

const folder = newFolder();
const [keyFile, certFile] = [join(folder, "key.pem"), join(folder, "cert.pem")];
beforeAll(() => {
  const subject = "-subj /CN=3ds-server -addext subjectAltName=IP:127.0.0.1";
  const flags = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 ${subject}`;
  return mustRun("openssl", [...flags.split(" "), "-keyout", keyFile, "-out", certFile]);
});

const emv = useEmv();
const strict = useEmv({ clientCerts: "required", callbackCa: certFile });
let secure;
beforeAll(async () => {
  const identity = { key: readFileSync(keyFile), cert: readFileSync(certFile) };
  secure = await resultsServer({
    ...identity,
    ca: strict.simulator.tlsCa,
    requestCert: true,
    rejectUnauthorized: true,
  });
});
afterAll(() => secure.close());

// The waits are real, so all of these run at once.
describe.concurrent("a call to the 3DS Server", () => {
  test.each([
    ["is silent", () => undefined, "error timeout.rres threeDSServerURL"],
    [
      "never ends its answer",
      (_, response) => void response.writeHead(200).write("{"),
      expect.stringMatching(/^error /),
    ],
  ])("that %s fails after 10 s, and holds up no other", async (_, onRreq, finding) => {
    const tester = emv.tester();
    const stuck = await tester.buy(20, { onRreq });
    const returned = stuck.challenge();
    await until(() => expect(stuck.rreqs).toHaveLength(1));
    const other = await tester.buy(20);
    await other.challenge();
    expect(await other.standing()).toEqual(expect.arrayContaining(["passed"]));
    expect((await returned).message.transStatus).toBe("Y");
    expect(await stuck.standing()).toEqual(expect.arrayContaining(["failed", finding]));
    expect(stuck.rreqs).toHaveLength(1);
  });

  test("is not made to mend a missing Erro, which fails after 10 s", async () => {
    const sdk = new Sdk(await loadDsKeys(emv.simulator.url));
    const purchases = [
      await emv.tester().buy(35),
      await emv.tester().buy(39),
      await emv.tester().buy(80, sdk.areqFields()),
    ];
    sdk.begin(purchases[2].ares);
    await expect(sdk.send()).rejects.toThrow("bad tag");
    for (const purchase of purchases)
      await until(async () => expect(await purchase.standing()).toContain("error timeout.erro Time"));
    await until(() => expect(purchases.map(({ rreqs }) => rreqs.length)).toEqual([0, 1, 1]));
  });

  test("whose answer is too large is cut off", async () => {
    const onRreq = (rreq) => rresFor(rreq, { padding: "x".repeat(2 ** 21) });
    const purchase = await emv.tester().buy(20, { onRreq });
    await purchase.challenge();
    expect(await purchase.standing()).toEqual(expect.arrayContaining(["failed", "error limit.body Body"]));
  });

  test.each(VERSIONS)("works with mutual TLS both ways in %s", async (messageVersion) => {
    const { url, tlsUrl, tlsCa, clientCertificate } = strict.simulator;
    const tester = new EmvTester(url, secure, {
      ds: tlsUrl,
      tls: { ca: tlsCa, cert: clientCertificate, key: clientCertificate },
    });
    expect(await (await tester.buy(10, { messageVersion })).authorize()).toMatchObject({ verdict: "passed" });
    const purchase = await tester.buy(20, { messageVersion });
    expect(purchase.ares.acsURL).toContain(tlsUrl);
    await purchase.challenge();
    expect(purchase.caller.subject.CN).toMatch(/client/i);
    expect(await purchase.authorize()).toMatchObject({ verdict: "passed" });
  });

  test("never comes to one that showed no certificate, where one is required", async () => {
    expect((await strict.tester().buy(20)).ares).toMatchObject({ messageType: "Erro", errorCode: "303" });
  });

  test("whose certificate is not trusted fails, and names the flag", async () => {
    const purchase = await new EmvTester(emv.simulator.url, secure).buy(20);
    await purchase.challenge();
    expect((await purchase.attempt()).findings).toMatchObject([
      { rule: "rreq.undelivered", fix: expect.stringContaining("--callback-ca") },
    ]);
    expect(purchase.rreqs).toEqual([]);
  });

  test("that the guard refuses is not made, and names the flag", async () => {
    const purchase = await emv.tester().buy(20);
    // The test's own server, under a URL that the guard refuses.
    const threeDSServerURL = emv.results.urlFor(purchase).replace("//", "//user:secret@");
    const refused = await emv.tester().buy(20, { threeDSServerURL });
    await refused.challenge();
    expect((await refused.attempt()).findings).toMatchObject([
      { rule: "rreq.refused", fix: expect.stringContaining("--allow-callbacks") },
    ]);
    expect(purchase.rreqs).toEqual([]);
  });

  test("is allowed only to the AReq's own address, or to a listed host", async () => {
    const url = emv.results.urlFor({});
    const guard = { hosts: [], flag: "--allow-callbacks", caller: "192.0.2.7" };
    await expect(checkDestination(url, guard)).rejects.toThrow("--allow-callbacks 127.0.0.1");
    await expect(checkDestination(url, { ...guard, hosts: ["127.0.0.1"] })).resolves.toBeUndefined();
  });
});
