import { readFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { send } from "../../../../dist/http/client.js";
import { pitHere } from "../../../support/in-process.js";
import { newFile, sharedCerts } from "../../../support/tools.js";
import { ids, notPassed, useEmvAcsTester } from "./tester.js";

const { simulator, api, certificates, startAcs, play } = useEmvAcsTester({ allowAcs: ["127.0.0.1"] });

const saved = (content) => newFile(typeof content === "string" ? content : JSON.stringify(content), "profile.yaml");

async function acsFor(options) {
  const acs = await startAcs(options);
  onTestFinished(acs.close);
  return acs;
}

async function testAcs(profile, ...flags) {
  const result = await pitHere([
    "test-acs",
    "--url",
    simulator.url,
    "--profile",
    saved(profile),
    "--format",
    "json",
    ...flags,
  ]);
  const report = result.stdout ? JSON.parse(result.stdout) : undefined;
  return { ...result, report, caseOf: (id) => report.cases.find((each) => each.id === id) };
}

const exchangesOf = async ({ latestAttempt }) => (await api().json(`/attempts/${latestAttempt}`)).exchanges;

test("with no profile, --protocol emv tests the built-in ACS on a simulator of its own", async () => {
  const { code, stdout, stderr } = await pitHere([
    "test-acs",
    "--protocol",
    "emv",
    "--certs-dir",
    sharedCerts(),
    "--cases",
    "EA-10,EA-71",
  ]);
  expect(stderr).toMatch(/\[2\/2\] EA-\d\d +passed/);
  expect(stdout).toContain("Result: PASSED");
  expect(code).toBe(0);
});

test("the example profile describes the built-in ACS", async () => {
  const example = readFileSync("examples/emv-acs-profile.yaml", "utf8").replaceAll(
    "https://127.0.0.1:9443",
    simulator.tlsUrl,
  );
  const { code, caseOf } = await testAcs(example, "--cases", "EA-11,EA-42,EA-55");
  expect(ids(11, 42, 55).map((id) => caseOf(id).verdict)).toEqual(["passed", "skipped", "passed"]);
  expect(code).toBe(0);
});

test("a case that the profile cannot play is skipped with the reason, and is not required", async () => {
  const { cards, ...profile } = (await acsFor()).profile();
  const plain = { ...profile, features: [], cards: { frictionless: cards.frictionless, challenge: cards.challenge } };
  const { code, report, caseOf } = await testAcs(plain, "--cases", "EA-10,EA-12,EA-79");
  expect(caseOf("EA-12")).toMatchObject({
    verdict: "skipped",
    required: false,
    reason: "The profile lacks cards.denied.",
  });
  expect(caseOf("EA-79").reason).toBe('The profile lacks the feature "app" and cards.outOfBand.');
  expect([code, report.gate.required]).toEqual([0, ["EA-10"]]);
});

test("a case that fails in one version fails, whichever is played last", async () => {
  const { code, caseOf } = await testAcs((await acsFor({ fault: "value-in-hex" })).profile(), "--cases", "EA-10");
  expect(caseOf("EA-10").findings).toMatchObject([
    { field: "authenticationValue", message: expect.stringContaining("in 2.2.0") },
  ]);
  expect(code).toBe(1);
});

test("the sign-off report names the ACS and its versions, and shows the pages of a failed case", async () => {
  const profile = { ...(await acsFor({ fault: "no-cancel-in-rreq" })).profile(), versions: ["2.3.1", "2.2.0"] };
  const flags = ["--url", simulator.url, "--profile", saved(profile), "--format", "html", "--cases", "EA-55"];
  const { code, stdout } = await pitHere(["test-acs", ...flags]);
  expect(stdout).toContain(`Example Bank ACS 5.1 (${profile.acsUrl}), EMV 3-D Secure 2.2.0 and 2.3.1`);
  expect(stdout).toContain("data:image/png;base64,");
  expect(code).toBe(1);
});

test("the log has an app's messages decrypted, without the card or the code", async () => {
  const profile = { ...(await acsFor()).profile(), versions: ["2.3.1"] };
  const [row] = await play(profile, ids(71));
  const exchanges = await exchangesOf(row);
  const story = exchanges.map(({ from, to, request, response }) => `${from} ${request.name} ${to} ${response.name}`);
  expect(story.toSorted()).toEqual(["ACS RReq DS RRes", "DS AReq ACS ARes", "SDK CReq ACS CRes", "SDK CReq ACS CRes"]);
  const [first, second] = exchanges.filter(({ from }) => from === "SDK");
  expect(JSON.parse(first.response.decoded).challengeInfoHeader).toBe("Confirm that it is you");
  expect(JSON.parse(second.request.decoded)).toMatchObject({ sdkCounterStoA: "001", challengeDataEntry: "********" });
  expect(JSON.stringify(exchanges)).not.toContain(profile.cards.challenge);
  expect(await api().text(`/attempts/${row.latestAttempt}`)).toContain("Confirm that it is you");
});

test("--allow-acs guards the acsURL of acsSignedContent, and the case then does not pass", async () => {
  // The ACS gives its other name in the URLs of its challenges.
  const { acsUrl, ...profile } = (await acsFor({ host: "localhost" })).profile();
  const [row] = await play({ ...profile, acsUrl: acsUrl.replace("localhost", "127.0.0.1") }, ids(71));
  expect(row.verdict).toBe("incomplete");
  expect(row.findings[0]).toMatchObject({
    rule: "acs.not-allowed",
    fix: expect.stringContaining("--allow-acs localhost"),
  });
});

test("a case that the clock rule leaves inconclusive is played once more", async () => {
  const acs = await acsFor({ timers: { firstCreqSeconds: 4 } });
  const client = api();
  const json = client.json.bind(client);
  let isFirst = true;
  // The first CReq is held back until the ACS's timer has run out.
  client.json = async (path, ...rest) => {
    if (path.endsWith("/app-steps") && isFirst) {
      isFirst = false;
      await expect.poll(async () => (await json(path.replace("/app-steps", ""))).hasRreq).toBe(true);
    }
    return json(path, ...rest);
  };
  const [row] = await play({ ...acs.profile(), versions: ["2.2.0"] }, ids(71), { api: client });
  expect(notPassed([row])).toEqual([]);
  expect(row).toMatchObject({ attempts: 2, failedAttempts: 0, unfinishedAttempts: 0 });
});

test("a card that wrong codes may have locked leaves the next version inconclusive, unless the profile resets it", async () => {
  const acs = await acsFor();
  const { cards, commands, ...profile } = acs.profile();
  const client = api();
  const json = client.json.bind(client);
  // The denied card stands in for the locked one.
  client.json = (path, body, ...rest) =>
    json(path, body?.mayBeLocked ? { ...body, card: cards.denied } : body, ...rest);
  const [locked] = await play({ ...profile, cards }, ids(76), { api: client });
  expect(locked).toMatchObject({
    verdict: "incomplete",
    findings: [{ fix: expect.stringContaining("commands.resetCard") }],
  });
  expect(
    notPassed(await play({ ...profile, cards, commands: { resetCard: "true" } }, ids(76), { api: client })),
  ).toEqual([]);
});

test("an edited AReq is sent as it is, and its attempt cannot pass", async () => {
  const { acsUrl, cards } = (await acsFor()).profile();
  const { id } = await api().json("/runs/by-hand/emv-acs-tests", { case: "EA-10", acsUrl });
  await api().json(`/attempts/${id}/purchases/0/areq`, { card: cards.frictionless, areq: '{"messageType":"AReq"}' });
  const { verdict, exchanges } = await api().json(`/attempts/${id}`);
  expect(exchanges).toMatchObject([{ request: { body: '{"messageType":"AReq"}' }, response: { name: "Erro" } }]);
  expect(verdict).toBe("incomplete");
});

test("an RReq of no known transaction gets Erro 301, and fails no run", async () => {
  const { client, dsCa } = await certificates();
  const body = JSON.stringify({ messageType: "RReq", messageVersion: "2.2.0", dsTransID: crypto.randomUUID() });
  const answer = await send(`${simulator.tlsUrl}/3DS2/Results`, "chosen", { body, tls: { ...client, ca: dsCa } });
  expect(JSON.parse(answer.body)).toMatchObject({ messageType: "Erro", errorCode: "301", errorComponent: "D" });
  const { summary, cases } = await api().report("default", { require: "none" });
  expect(cases.find(({ id }) => id === "UNMATCHED").findings[0].rule).toBe("transaction.unknown");
  expect(summary.failed).toBe(0);
});

const GOOD =
  'protocol: emv\nacsUrl: ACS_URL\ncards:\n  frictionless: 4929000000000006\n  challenge: "4929000000000014"\n';

test.each([
  [`${GOOD}versions: [2.2.0, 2.4.0]`, /line 6: versions\[1\]: "2.4.0" is not allowed/],
  [`${GOOD}features: [ap]`, /line 6: features\[0\]: "ap" is not allowed. Did you mean "app"/],
  [`${GOOD}  outofband: 4929000000000022`, /line 6: cards: "outofband" is not a known key. Did you mean "outOfBand"/],
  [`${GOOD}cases:\n  EA-99: { password: x }`, /line 7: .*there is no such case/],
  [`${GOOD}timers:\n  stepSeconds: 0`, /line 7: timers.stepSeconds/],
  [GOOD.replace(/ {2}challenge.*\n/, ""), /line 4: cards.challenge: is missing/],
  [GOOD.replace("emv", "emv2"), /line 1: protocol: "emv2" is not allowed/],
])("a wrong profile exits 2 with its line: %#", async (profile, message) => {
  const { code, stderr } = await testAcs(profile.replace("ACS_URL", simulator.tlsUrl));
  expect(stderr).toMatch(message);
  expect(code).toBe(2);
});
