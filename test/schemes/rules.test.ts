import { describe, expect, test } from "vitest";
import { http } from "../support/client.js";
import { useEmv } from "../support/emv.js";
import { pitHere } from "../support/in-process.js";
import { loadDsKeys, Sdk } from "../support/sdk.js";
import { ownSimulator } from "../support/simulator.js";
import { areqFor, EmvTester, REQUESTOR_INITIATED } from "../support/three-ds-server.js";
import { newFile, newFolder } from "../support/tools.js";

const emv = useEmv();
const [VISA, MASTERCARD] = ["4111111111111111", "5555555555554444"];
const without = (...names) => Object.fromEntries(names.map((name) => [name, undefined]));
const NOTHING_OPTIONAL = without("cardholderName", "email", "billAddrLine1", "browserIP", "cardExpiryDate");
const ADD_CARD = { messageCategory: "02", threeDSRequestorAuthenticationInd: "04" };
const PHONE = { cc: "1", subscriber: "5550100" };

async function testerWith(schemeRules, tester = emv.tester()) {
  expect((await tester.api(`${tester.runPath}/scenarios`, { schemeRules }, "PUT")).json()).toMatchObject({
    schemeRules,
  });
  return tester;
}

async function inspect(messages, ...flags) {
  const file = newFile([messages].flat().map(JSON.stringify).join("\n"));
  const { code, stdout } = await pitHere(["inspect", file, "--format", "json", ...flags]);
  return [
    code,
    ...JSON.parse(stdout).messages.flatMap(({ findings }) => findings.map((f) => `${f.severity} ${f.rule}`)),
  ];
}

const URLS = { threeDSServerURL: "https://shop.example/results" };

describe.each([
  ["warn", "warning", "passed"],
  ["error", "error", "failed"],
  ["off", undefined, "passed"],
])("with the setting %s", (setting, severity, verdict) => {
  test.each([
    ["cardholder-name", "cardholderName", VISA, without("cardholderName")],
    ["contact", "email", VISA, without("email")],
    ["browser-ip", "browserIP", VISA, without("browserIP")],
    ["card-expiry", "cardExpiryDate", VISA, without("cardExpiryDate")],
    ["cardholder", "cardholderName", MASTERCARD, without("cardholderName", "email")],
    ["address", "billAddrLine1", MASTERCARD, without("billAddrLine1")],
    ["browser-ip", "browserIP", MASTERCARD, without("browserIP")],
    ["card-expiry", "cardExpiryDate", "6759649826438453", without("cardExpiryDate")],
    ["card-on-file", "threeDSRequestorChallengeInd", MASTERCARD, ADD_CARD],
  ])(
    "scheme.%s on %s of %s is judged by the DS and by pit inspect, and gets no Erro",
    async (rule, field, card, lack) => {
      const purchase = await (await testerWith(setting)).buy(card, lack);
      expect(purchase.ares).toMatchObject({ messageType: "ARes", transStatus: "Y" });
      const found = severity ? [`${severity} scheme.${rule}`] : [];
      expect(await purchase.standing()).toEqual([verdict, ...found.map((each) => `${each} ${field}`)]);
      expect(await inspect(purchase.areq, "--scheme-rules", setting)).toEqual([verdict === "failed" ? 1 : 0, ...found]);
    },
  );

  test("the DS decrypts with each scheme's id, and only another scheme's is a breach", async () => {
    const [tester, keys] = [await testerWith(setting), await loadDsKeys(emv.simulator.url)];
    const standingWith = async (card, dsId) => {
      const purchase = await tester.buy(card, new Sdk(keys, { dsKey: "ec", dsId }).areqFields());
      return [purchase.ares.transStatus, ...(await purchase.standing())];
    };
    expect(await standingWith(MASTERCARD, "A000000004")).toEqual(["Y", "passed"]);
    expect(await standingWith(MASTERCARD, "A000000003")).toEqual(["Y", "passed"]);
    const breach = severity ? [`${severity} scheme.directory-server-id sdkEncData`] : [];
    expect(await standingWith(VISA, "A000000004")).toEqual(["Y", verdict, ...breach]);
  });

  test("the end of 2.1.0 is said at most once in a run or a file, and fails nothing", async () => {
    const tester = await testerWith(setting);
    const areqs = [];
    // EMV-18's ACS leaves no choice, and a second try of EMV-10 must not take the warning out of the report.
    for (const number of [18, 10, 11, 10]) areqs.push((await tester.buy(number, { messageVersion: "2.1.0" })).areq);
    const { cases, summary } = await tester.report();
    const said = cases.flatMap(({ id, findings }) => findings.map((each) => `${id} ${each.severity} ${each.rule}`));
    const once = severity ? ["warning scheme.version-ended"] : [];
    expect([summary.passed, said]).toEqual([3, once.map((each) => `EMV-10 ${each}`)]);
    expect(await inspect(areqs, "--scheme-rules", setting)).toEqual([0, ...once]);
  });
});

test.each([
  ["a phone in place of the email", VISA, { email: undefined, workPhone: PHONE }],
  ["a Visa non-payment with no cardholder data", VISA, { ...NOTHING_OPTIONAL, cardExpiryDate: "4912", ...ADD_CARD }],
  ["3RI, which has no IP address", VISA, REQUESTOR_INITIATED],
  ["a phone alone at Mastercard", MASTERCARD, { ...without("cardholderName", "email"), mobilePhone: PHONE }],
  ["a shipping address alone", MASTERCARD, { billAddrLine1: undefined, shipAddrLine1: "2 Test Street" }],
  ["a new card with a challenge asked for", MASTERCARD, { ...ADD_CARD, threeDSRequestorChallengeInd: "04" }],
  ["a Discover card, which only has Visa's ECI", "6011111111111117", NOTHING_OPTIONAL],
  ["a card of an unknown scheme", "6200000000000005", NOTHING_OPTIONAL],
])("%s is no breach", async (_, card, changes) => {
  expect(await (await (await testerWith("error")).buy(card, changes)).standing()).toEqual(["passed"]);
});

test("an Erro for a faulty AReq names the fault alone, also where the rules are errors", async () => {
  const purchase = await (await testerWith("error")).buy(VISA, { ...NOTHING_OPTIONAL, mcc: undefined });
  expect(purchase.ares).toMatchObject({ errorCode: "201", errorDetail: "mcc" });
});

test("the default warns, and pit inspect refuses an unknown setting", async () => {
  const areq = areqFor(VISA, { ...URLS, cardholderName: undefined });
  expect(await inspect(areq)).toEqual([0, "warning scheme.cardholder-name"]);
  const refused = await pitHere(["inspect", newFile(JSON.stringify(areq)), "--scheme-rules", "strict"]);
  expect([refused.code, refused.stderr]).toEqual([2, expect.stringContaining("--scheme-rules")]);
});

test("a run's setting wins over the flag, which wins over the file's, and it outlasts a restart", async () => {
  const [dataDir, scenarios] = [newFolder(), newFile("schemeRules: off\n")];
  const verdictIn = async (tester) => (await tester.buy(VISA, without("email"))).standing();
  const first = await ownSimulator({ dataDir, scenarios });
  expect(await verdictIn(new EmvTester(first.url, emv.results))).toEqual(["passed"]);
  const { run } = await testerWith("warn", new EmvTester(first.url, emv.results));
  await first.close();
  const { url } = await ownSimulator({ dataDir, scenarios, schemeRules: "error" });
  expect(await verdictIn(new EmvTester(url, emv.results))).toEqual(["failed", "error scheme.contact email"]);
  const again = Object.assign(new EmvTester(url, emv.results), {
    runPath: `/runs/${run}`,
    emvDsUrl: `${url}/3DS2/DS/${run}`,
  });
  expect(await verdictIn(again)).toEqual(["passed", "warning scheme.contact email"]);
});

test("pit test-merchant takes the flag, and refuses a simulator that has another setting", async () => {
  const flags = ["--cases", "EMV-10", "--scheme-rules", "error", "--exec", "true"];
  const { code, stderr } = await pitHere(["test-merchant", "--url", emv.simulator.url, ...flags]);
  expect([code, stderr]).toEqual([2, expect.stringContaining("--scheme-rules is error, but the run default has warn")]);
});

test.each(["warn", "error"])("under %s a report shows a rule once, and JSON keeps each case's", async (setting) => {
  const tester = await testerWith(setting);
  for (const number of [10, 11, 12]) await tester.buy(number, without("email"));
  for (const format of ["text", "html", "junit"]) {
    const { text } = await tester.api(`${tester.runPath}?format=${format}&require=none`);
    expect(text.match(/scheme\.contact/g), format).toHaveLength(1);
    expect(text).toContain("In 3 cases: EMV-10, EMV-11, EMV-12");
    expect(text.match(/It breaks a rule/g)?.length).toBe(setting === "error" ? 3 : undefined);
  }
  const page = await http(`${tester.url}${tester.runPath}`);
  expect(page.text.match(/In 3 cases: EMV-10, EMV-11, EMV-12/g)).toHaveLength(1);
  const { cases, gate } = await tester.report("require=none");
  expect(cases.filter(({ findings }) => findings[0]?.rule === "scheme.contact")).toHaveLength(3);
  expect(gate.passed).toBe(setting === "warn");
});
