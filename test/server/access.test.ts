import { createServer } from "node:net";
import { describe, expect, onTestFinished, test } from "vitest";
import { hiddenField, http, postForm, postXml, Tester, XML } from "../support/client.js";
import { pit as command, serveVariables } from "../support/command.js";
import { selfSigned } from "../support/foreign-acs.js";
import { pitHere } from "../support/in-process.js";
import { encode, field, pareq, patransreq, TERM_URL, vereq } from "../support/messages.js";
import { ownSimulator, useSimulator } from "../support/simulator.js";
import { copyOfCerts, freePort, launch, listen, mustRun, newFile, newFolder } from "../support/tools.js";

describe("with a token", () => {
  const pit = useSimulator({ token: "s3cret" });
  const statusOf = async (path, authorization) =>
    (await http(pit.url + path, { headers: authorization && { authorization } })).status;

  test.each([
    "/",
    "/runs/default",
    "/search",
    "/shop",
    "/inspect",
    "/acs-test",
    "/api/v1/runs",
    "/api/v1/openapi.json",
    "/certs/client.pem",
    "/certs/client.p12",
    "/%61pi/v1/runs",
  ])("%s needs it", async (path) => {
    const ways = [undefined, "Bearer wrong", "Bearer s3cret", `Basic ${btoa("anyone:s3cret")}`];
    expect(await Promise.all(ways.map((way) => statusOf(path, way)))).toEqual([401, 401, 200, 200]);
  });

  test("the protocol routes, the public roots and the health check do not", async () => {
    for (const path of ["/healthz", "/certs/signing-roots.pem", "/certs/tls-ca.pem", "/assets/acs.css"])
      expect(await statusOf(path)).toBe(200);
    expect(field((await pit.tester().purchase()).pares, "status")).toBe("Y");
  });

  test("the commands send it", async () => {
    const demo = ["demo", "--url", pit.url, "--cases", "MPI-09"];
    expect([(await pitHere(demo)).code, (await pitHere(demo, { env: { PIT_TOKEN: "s3cret" } })).code]).toEqual([2, 0]);
  });
});

describe("with none", () => {
  const pit = useSimulator();

  test.each([{ origin: "https://other.example" }, { origin: "null" }, { "sec-fetch-site": "same-site" }])(
    "a change from %o is refused",
    async (headers) => {
      const tester = pit.tester();
      await tester.enrol();
      expect((await http(`${pit.url}/api/v1${tester.runPath}`, { method: "DELETE", headers })).status).toBe(403);
      expect((await postForm(`${pit.url}${tester.runPath}/delete`, {}, headers)).status).toBe(403);
      expect((await postForm(`${pit.url}${tester.runPath}/delete`, {}, { origin: pit.url })).status).toBe(303);
    },
  );

  test("pages have a content security policy", async () => {
    expect((await http(pit.url)).headers["content-security-policy"]).toMatch(
      /^default-src 'none'.*frame-ancestors 'none'/,
    );
  });

  test.each([
    "/certs/private/root.pem",
    "/certs/root.pem",
    "/certs/..%2Fcerts/private/tls-ca.pem",
    "/assets/..%2F..%2Fpackage.json",
  ])("%s is not served", async (path) => {
    expect((await http(pit.url + path)).status).toBe(404);
  });

  test("the ACS URL follows the request's host and scheme", async () => {
    const urlFrom = async (base, options) => field(await postXml(`${base}/PIT/DS`, vereq(), options), "url");
    expect(await urlFrom(pit.url, { headers: { ...XML, host: "pit:8000" } })).toMatch(/^http:\/\/pit:8000\/PIT\/ACS/);
    expect(await urlFrom(pit.url, { headers: { ...XML, host: '"><b>' } })).toContain(`${pit.url}/PIT/ACS`);
    expect(await urlFrom(pit.tlsUrl, { ca: pit.tlsCa })).toContain(`${pit.tlsUrl}/PIT/ACS`);
  });
});

describe("with client certificates required", () => {
  const pit = useSimulator({ clientCerts: "required" });

  test("the DS and the AHS answer Error 58 to a caller with none or a stranger's, on either port", async () => {
    const { cert, key } = await selfSigned();
    for (const [base, options] of [
      [pit.url],
      [pit.tlsUrl, { ca: pit.tlsCa }],
      [pit.tlsUrl, { ca: pit.tlsCa, cert, key }],
    ]) {
      const tester = pit.tester();
      expect(field(await postXml(`${base}/PIT/DS/${tester.run}`, vereq(), options), "errorCode")).toBe("58");
      expect(field(await postXml(`${base}/PIT/AHS/${tester.run}`, patransreq(""), options), "errorCode")).toBe("58");
      expect(await tester.case("MPI-09")).toMatchObject({
        verdict: "failed",
        findings: [{ rule: "certificate.client" }],
      });
    }
  });

  test("curl is served with the PEM and with the PKCS#12, which keytool and openssl open too", async () => {
    const [pem, p12] = await Promise.all(
      ["pem", "p12"].map(async (type) => newFile((await http(`${pit.url}/certs/client.${type}`)).bytes)),
    );
    for (const certificate of [[pem], [`${p12}:changeit`, "--cert-type", "P12"]])
      expect(
        await mustRun("curl", [
          "-sS",
          "--cacert",
          newFile(pit.tlsCa),
          "--cert",
          ...certificate,
          "-d",
          vereq(),
          `${pit.tlsUrl}/PIT/DS`,
        ]),
      ).toContain("<enrolled>Y");
    expect(await mustRun("keytool", ["-list", "-keystore", p12, "-storepass", "changeit"])).toContain(
      "PrivateKeyEntry",
    );
    expect(
      (await mustRun("openssl", ["pkcs12", "-in", p12, "-passin", "pass:changeit", "-nodes"])).match(
        /BEGIN PRIVATE KEY/g,
      ),
    ).toHaveLength(1);
  });

  test("pit demo presents one", async () => {
    expect((await pitHere(["demo", "--url", pit.tlsUrl, "--ca", newFile(pit.tlsCa), "--cases", "MPI-09"])).code).toBe(
      0,
    );
  });
});

test("listening beyond loopback with no token gets a warning", async () => {
  // The port is taken, so that nothing ever listens beyond loopback.
  const blocker = createServer();
  onTestFinished(() => blocker.close());
  const variables = { PIT_HOST: "0.0.0.0", PIT_TLS_PORT: String(await listen(blocker)) };
  const stderrWith = async (more) =>
    (await command(["serve"], { env: serveVariables({ ...variables, ...more }) })).stderr;
  expect(await stderrWith({})).toContain("with no --token");
  expect(await stderrWith({ PIT_TOKEN: "s3cret" })).not.toContain("with no --token");
});

test.each([
  ["strips", "/"],
  ["keeps", ""],
])("behind nginx under a base path that it %s, every link leads through the proxy", async (_, suffix) => {
  const [port, folder] = [await freePort(), newFolder()];
  const publicUrl = `http://127.0.0.1:${port}/tools/pit`;
  const { url } = await ownSimulator({ publicUrl, certsDir: copyOfCerts() });
  const folders = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
    .map((name) => `${name}_temp_path ${folder};`)
    .join(" ");
  const config = `daemon off; master_process off; pid ${folder}/pid; events {}
    http { access_log off; ${folders} server { listen 127.0.0.1:${port}; location /tools/pit/ { proxy_pass ${url}${suffix}; } } }`;
  const nginx = launch("nginx", ["-e", "stderr", "-c", newFile(config)], {
    env: { PATH: `${process.env.PATH}:/usr/sbin` },
  });
  onTestFinished(() => nginx.child.kill() && nginx.ended);
  await expect.poll(async () => (await http(`${publicUrl}/healthz`)).status).toBe(200);

  const tester = new Tester(publicUrl);
  const { acsUrl, acctID } = await tester.enrol();
  expect(acsUrl).toContain(`${publicUrl}/PIT/ACS`);
  const acsPage = (await postForm(acsUrl, { PaReq: encode(pareq(acctID)), TermUrl: TERM_URL, MD: "" })).text;
  expect(hiddenField(acsPage, "PaRes")).toBeDefined();
  const paths = ["/", tester.runPath, `/attempts/${acctID}`, "/search", "/shop", "/acs-test", "/inspect", "/nope"];
  const pages = [acsPage, ...(await Promise.all(paths.map(async (path) => (await http(publicUrl + path)).text)))];
  const links = new Set(pages.flatMap((page) => page.match(/(?<=(href|src|action)=")\/[^"?#]*/g)));
  expect([...links].filter((link) => !link.startsWith("/tools/pit/"))).toEqual([]);
  for (const link of [...links].filter((each) => !/delete|outcome/.test(each)))
    expect([link, (await http(new URL(link, publicUrl).href)).status]).toEqual([link, 200]);
  expect(
    (await postForm(`${publicUrl}/shop`, { case: "MPI-04" }, { origin: new URL(publicUrl).origin })).headers.location,
  ).toMatch(/^\/tools\/pit\/shop\/orders\//);
  expect((await pitHere(["demo", "--url", publicUrl, "--cases", "MPI-09,MPI-21"])).code).toBe(0);
});
