import { createServer } from "node:http";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { pit } from "../../support/command.js";
import { ISSUER_CARD, ISSUER_KEYS, selfSigned, startForeignAcs } from "../../support/foreign-acs.js";
import { FULL } from "../../support/full.js";
import { pitHere } from "../../support/in-process.js";
import { field } from "../../support/messages.js";
import { ownSimulator, useSimulator } from "../../support/simulator.js";
import { freePort, listen, newFile, sharedCerts } from "../../support/tools.js";

const simulator = useSimulator();
const testAcsBy = (command, ...flags) =>
  command(["test-acs", "--format", "json", ...flags], { env: { PIT_CERTS_DIR: sharedCerts() } });
const testAcs = (...flags) => testAcsBy(pitHere, ...flags);
const withVerdict = (stdout, wanted) => JSON.parse(stdout).cases.filter(({ verdict }) => verdict === wanted);

let own;
beforeAll(async () => {
  own = await selfSigned();
});

/** `by: pit` runs a real process, which also shows that the command ends. */
async function againstForeignAcs({
  cases,
  fault,
  selectors,
  password = "open sesame",
  more,
  format = "json",
  by = pitHere,
}) {
  const acs = await startForeignAcs({
    tls: own,
    signer: own,
    ahsUrl: simulator.ahsUrl,
    clientCa: simulator.tlsCa,
    fault,
  });
  onTestFinished(acs.close);
  const profile = {
    acsUrl: acs.url,
    tlsRoots: own.certFile,
    signingRoots: own.certFile,
    features: ["activation"],
    cards: { enrolled: ISSUER_CARD },
    cavvKeys: ISSUER_KEYS,
    ...more,
    cardholder: {
      password,
      pageSeconds: selectors ? 2 : password === "wrong" ? 8 : 60,
      identity: { ".birthday": "0229" },
      selectors: {
        password: ".secret",
        submit: ".send",
        cancel: ".leave",
        decline: ".leave",
        newPassword: ".fresh",
        continue: ".onward",
        ...selectors,
      },
    },
  };
  const flags = ["--profile", newFile(JSON.stringify(profile)), "--cases", cases, "--format", format];
  return { ...(await testAcsBy(by, "--url", simulator.url, ...flags)), acs };
}

test("the built-in ACS passes a case of each kind, and skips ACS-07", async () => {
  const { code, stdout } = await testAcsBy(
    pit,
    "--cases",
    "ACS-01,ACS-02,ACS-07,ACS-09,ACS-15,US001,US012,XA-10,XA-20",
  );
  expect([code, JSON.parse(stdout).summary]).toMatchObject([0, { passed: 8, failed: 0, incomplete: 0, skipped: 1 }]);
});

test.runIf(FULL)("the built-in ACS passes 94 cases and skips ACS-07", { timeout: 300_000 }, async () => {
  const { code, stdout, stderr } = await testAcsBy(pit);
  expect(JSON.parse(stdout).summary).toMatchObject({ passed: 94, failed: 0, incomplete: 0, skipped: 1 });
  expect(withVerdict(stdout, "skipped")).toMatchObject([{ id: "ACS-07", reason: expect.stringContaining("40-bit") }]);
  expect([code, stderr.includes("[95/95]")]).toEqual([0, true]);
  expect(stderr).not.toMatch(/incomplete|could not connect/);
});

test.runIf(FULL)("the built-in ACS passes acs-extra, with no warning", { timeout: 300_000 }, async () => {
  const { code, stdout } = await testAcs("--url", simulator.url, "--cases", "acs-extra");
  expect(withVerdict(stdout, "failed")).toEqual([]);
  expect(withVerdict(stdout, "passed").map(({ plan, findings }) => [plan, ...findings])).toEqual(
    Array(24).fill(["acs-extra"]),
  );
  expect(code).toBe(0);
});

test("a profile's merchant, currency and expiries reach the ACS, and its region frees it of the US cases", async () => {
  const merchant = { acqBIN: "012345", merID: "Café 1", password: "", name: "Bücher & Co", country: "DE" };
  const more = {
    region: "Europe",
    merchant,
    currency: "EUR",
    expiries: { enrolled: 3012 },
    cases: { US043: { expiry: 3101 } },
  };
  const { code, stdout, acs } = await againstForeignAcs({ cases: "ACS-02,US043", more });
  const sent = (name) => acs.received.flatMap((xml) => field(xml, name) ?? []);
  expect([code, withVerdict(stdout, "passed").map(({ required }) => required)]).toEqual([0, [true, false]]);
  expect([sent("acqBIN"), sent("merID"), sent("password")]).toEqual([
    Array(4).fill("012345"),
    Array(4).fill("Café 1"),
    ["", ""],
  ]);
  expect(["name", "country", "currency"].map((name) => sent(name)[0])).toEqual(["Bücher &amp; Co", "276", "978"]);
  expect(sent("expiry")).toEqual(["3012", "3101"]);
});

test.runIf(FULL)(
  "an issuer outside the US passes the plan, with its 74 US cases and what it lacks skipped",
  {
    timeout: 300_000,
  },
  async () => {
    const { code, stdout } = await againstForeignAcs({ cases: "all", more: { region: "AP", features: [] } });
    expect(withVerdict(stdout, "skipped").filter(({ reason }) => reason.includes("only US issuers"))).toHaveLength(74);
    const { run, cases } = JSON.parse(stdout);
    const byId = Object.fromEntries(cases.map((each) => [each.id, each]));
    for (const id of ["ACS-01", "ACS-06", "ACS-09", "ACS-10", "ACS-14", "ACS-15"])
      expect(byId[id].verdict, id).toBe("passed");
    expect(byId["ACS-03"]).toMatchObject({ verdict: "skipped", reason: expect.stringContaining("digits13") });
    expect([code, (await simulator.tester(run).report("require=acs-required")).gate.passed]).toEqual([0, true]);
  },
);

test("the sign-off report names the ACS, and shows the pages of a failed case", async () => {
  const more = { name: "Bank <One>" };
  const { code, stdout, acs } = await againstForeignAcs({
    cases: "ACS-02",
    fault: ["has a wrong ECI", "returns by a button"],
    more,
    format: "html",
  });
  expect(stdout).toContain(`Bank &lt;One&gt; (${acs.url})`);
  expect([code, stdout.match(/<img src="data:image\/png;base64,/g).length]).toEqual([1, 2]);
});

test("a profile drives another ACS's pages for activation, and a named case that it lacks is skipped", async () => {
  const { code, stdout } = await againstForeignAcs({ cases: "ACS-03,US001,US002,US005" });
  expect(JSON.parse(stdout).summary).toMatchObject({ passed: 3, failed: 0 });
  expect(withVerdict(stdout, "skipped")).toMatchObject([{ id: "ACS-03", reason: expect.stringContaining("digits13") }]);
  expect(code).toBe(0);
});

test("an ACS that never asks for the password fails the password cases", async () => {
  const { code, stdout } = await againstForeignAcs({
    cases: "ACS-02,ACS-05,ACS-06",
    fault: "always answers Y",
    by: pit,
  });
  expect([code, withVerdict(stdout, "failed").map(({ id }) => id)]).toEqual([1, ["ACS-02", "ACS-05", "ACS-06"]]);
});

test.each([
  [
    "a selector that matches nothing",
    { selectors: { password: "#nope" } },
    /"#nope" \(cardholder.selectors.password\) matched nothing/,
  ],
  ["a selector that is none", { selectors: { password: "[[" }, by: pit }, /selector "\[\[" is not valid/],
  ["a wrong password", { password: "wrong" }, /asked again after the right password \(cardholder.password\)/],
])("%s in the profile is named", async (_, profile, message) => {
  expect(await againstForeignAcs({ cases: "ACS-02", ...profile })).toMatchObject({
    code: 2,
    stdout: "",
    stderr: expect.stringMatching(message),
  });
});

test("a wrong profile and an unreachable ACS are named", async () => {
  const acsUrl = `https://127.0.0.1:${await freePort()}/`;
  const wrong = await testAcs("--profile", newFile(`acsUrl: ${acsUrl}\nfeatures: [atempts]`));
  expect(wrong).toMatchObject({ code: 2, stderr: expect.stringMatching(/line 2: .*Did you mean "attempts"/) });
  const unreachable = await testAcs("--acs-url", acsUrl, "--cases", "US006");
  expect(unreachable).toMatchObject({ code: 2, stderr: expect.stringMatching(/ECONNREFUSED.*Start the ACS/) });
});

test("cases with no PAReq need no browser, and the others say that they do", async () => {
  expect((await testAcs("--chromium", "/no/browser", "--cases", "ACS-01,US006")).code).toBe(0);
  expect(await testAcs("--chromium", "/no/browser", "--cases", "ACS-02")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("no browser at"),
  });
});

test("a host that is not allowed is never called", async () => {
  let calls = 0;
  const acs = createServer().on("connection", (socket) => ++calls && socket.destroy());
  onTestFinished(() => acs.close());
  const { url } = await ownSimulator({ allowAcs: "acs.example" });
  const refused = await testAcs(
    "--url",
    url,
    "--acs-url",
    `http://127.0.0.1:${await listen(acs)}/`,
    "--cases",
    "US006",
  );
  expect([refused.code, calls]).toEqual([2, 0]);
  expect(refused.stderr).toContain("--allow-acs 127.0.0.1");
});
