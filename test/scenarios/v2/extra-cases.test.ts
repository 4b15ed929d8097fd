import { describe, expect, test } from "vitest";
import { http } from "../../support/client.js";
import { useEmv } from "../../support/emv.js";
import { pitHere } from "../../support/in-process.js";
import { loadDsKeys, Sdk } from "../../support/sdk.js";
import { VERSIONS } from "../../support/three-ds-server.js";

const emv = useEmv();

/** The card of EX-`number`, by the plan's rule. */
function cardOf(number, prefix = "4012002000002") {
  const stem = `${prefix}${String(number).padStart(2, "0")}`;
  const sum = [...stem].reduce((total, digit, at) => total + Number(at % 2 ? digit : "0246813579"[digit]), 0);
  return `${stem}${(10 - (sum % 10)) % 10}`;
}
const mastercardOf = (number) => cardOf(number, "5200002000002");
const buy = (card, changes) => emv.tester().buy(card, changes);
const rulesOf = ({ verdict, findings }) => [verdict, ...findings.map(({ rule }) => rule)];
const RECURRING = { deviceChannel: "03", threeRIInd: "01", recurringExpiry: "20491231", recurringFrequency: "28" };

/** Authorizes with all that a scheme may want. */
const authorize = (purchase, changes) => purchase.authorize({ dsTransID: purchase.ares.dsTransID, ...changes });

async function inApp(card, messageVersion = "2.3.1", tester = emv.tester()) {
  const sdk = new Sdk(await loadDsKeys(emv.simulator.url), { messageVersion });
  const purchase = await tester.buy(card, sdk.areqFields());
  if (purchase.ares.transStatus === "C") sdk.begin(purchase.ares);
  return { sdk, purchase };
}

test.each(VERSIONS)("pit demo passes the plan with no breach, where its own version is %s", async (version) => {
  const tester = emv.tester();
  await tester.api(`${tester.runPath}/scenarios`, { schemeRules: "error" }, "PUT");
  const flags = ["--cases", "emv-extra", "--emv-version", version, "--run", tester.run, "--format", "json"];
  const { code, stdout, stderr } = await pitHere(["demo", "--url", emv.simulator.url, ...flags]);
  const played = JSON.parse(stdout).cases.filter(({ plan }) => plan === "emv-extra");
  const rules = played.flatMap(({ id, findings }) => findings.map(({ rule }) => `${id} ${rule}`));
  expect(rules.filter((each) => !/rres\.slow|timer\.|version-ended/.test(each))).toEqual([]);
  expect([code, played.length, played.every(({ outcomeChecked }) => outcomeChecked)], stderr).toEqual([0, 12, true]);
});

describe.each([
  ["EX-01", cardOf(1), "07", /^.{27}=$/],
  ["EX-02", mastercardOf(2), "06", /^kN/],
])("%s", (_, card, eci, value) => {
  const ASKED = { threeDSRequestorChallengeInd: "05" };

  test("gives I with its scheme's ECI and a value, and the authorization needs both", async () => {
    const [right, bare] = [await buy(card, ASKED), await buy(card, ASKED)];
    expect(right.ares).toMatchObject({ transStatus: "I", eci, authenticationValue: expect.stringMatching(value) });
    expect((await authorize(right)).verdict).toBe("passed");
    expect(rulesOf(await authorize(bare, { authenticationValue: undefined }))).toEqual(["failed", "outcome.cavv"]);
  });

  test.each([
    ["threeDSRequestorChallengeInd", {}],
    ["messageCategory", { ...ASKED, messageCategory: "02" }],
  ])("fails an AReq with another %s", async (field, changes) => {
    expect(await (await buy(card, changes)).standing()).toEqual(["failed", `error case.needs ${field}`]);
  });
});

test("EX-03 gives Y with ECI 07 to a recurring payment alone, and ECI 02 is wrong after it", async () => {
  const [right, mapped] = [await buy(mastercardOf(3), RECURRING), await buy(mastercardOf(3), RECURRING)];
  expect(right.ares).toMatchObject({ transStatus: "Y", eci: "07", authenticationValue: expect.stringMatching(/^kO/) });
  expect(await authorize(right)).toMatchObject({ verdict: "passed", cavvResult: "2" });
  expect(rulesOf(await authorize(mapped, { eci: "02" }))).toContain("outcome.eci");
  const other = await buy(mastercardOf(3), { deviceChannel: "03", threeRIInd: "11" });
  expect(await other.standing()).toEqual(["failed", "error case.needs threeRIInd"]);
});

test("EX-05 fails a 3DS Server that refuses a scheme's reason", async () => {
  const [right, strict] = [await buy(cardOf(5)), await buy(cardOf(5))];
  expect(right.ares).toMatchObject({ transStatus: "U", transStatusReason: "87" });
  expect((await right.authorize({ eci: "07" })).verdict).toBe("passed");
  await strict.erro("203");
  expect(await strict.standing()).toEqual(["failed", "error erro.unprovoked errorCode"]);
});

test.each([
  ["2.2.0", "09", "whiteListStatus"],
  ["2.3.1", ["09"], "trustListStatus"],
])("EX-06 has the status in the RReq of %s", async (messageVersion, threeDSRequestorChallengeInd, name) => {
  const purchase = await buy(cardOf(6), { messageVersion, threeDSRequestorChallengeInd });
  await purchase.challenge();
  expect(purchase.rreqs).toMatchObject([{ transStatus: "Y", [name]: "Y", [`${name}Source`]: "03" }]);
  expect(await purchase.standing()).toEqual(["passed"]);
});

test("an app is asked about the trust list, and a no leaves the merchant off it", async () => {
  const tester = emv.tester();
  await tester.setEmvScenarios({ id: "OWN", card: "5555555555554444", like: "EX-06" });
  const sdk = new Sdk(await loadDsKeys(emv.simulator.url));
  const purchase = await tester.buy("5555555555554444", { ...sdk.areqFields(), threeDSRequestorChallengeInd: "09" });
  sdk.begin(purchase.ares);
  expect(await sdk.send()).toHaveProperty("whitelistingInfoText");
  await sdk.send({ challengeDataEntry: "1234", whitelistingDataEntry: "N" });
  expect(purchase.rreqs).toMatchObject([{ whiteListStatus: "N", authenticationValue: expect.stringMatching(/^kR/) }]);
});

test.each(VERSIONS)("EX-07 has a text with quotes and letters outside ASCII in %s", async (messageVersion) => {
  const purchase = await buy(cardOf(7), { messageVersion });
  const { transStatus, cardholderInfo } = purchase.ares;
  expect([transStatus, messageVersion === "2.3.1" ? cardholderInfo.text : cardholderInfo]).toEqual([
    "N",
    expect.stringMatching(/"Crédit Müller/),
  ]);
  expect((await purchase.decline()).verdict).toBe("passed");
});

test.each([
  ["as given", (url) => url, "passed"],
  ["with the parameters in another order", (url) => url.replace(/\?(.*)&(end=1)/, "?$2&$1"), "passed"],
  ["with no query", (url) => url.split("?")[0], "failed"],
  ["cut at 2,000 characters", (url) => url.slice(0, 2000), "failed"],
  ["escaped twice", (url) => url.replaceAll("&", "&amp;"), "failed"],
  ["decoded", decodeURIComponent, "failed"],
])("EX-08's acsURL %s", async (_, change, verdict) => {
  const purchase = await buy(cardOf(8));
  expect(purchase.ares.acsURL).toHaveLength(2040);
  await purchase.challenge({}, change(purchase.ares.acsURL));
  expect(await purchase.standing()).toEqual([
    verdict,
    ...(verdict === "failed" ? ["error creq.other-query acsURL"] : []),
  ]);
});

test.each(["warn", "error", "off"])("EX-09 fails without Visa's data, where the run has %s", async (schemeRules) => {
  const tester = emv.tester();
  await tester.api(`${tester.runPath}/scenarios`, { schemeRules }, "PUT");
  const purchase = await tester.buy(cardOf(9), { browserIP: undefined });
  expect([purchase.ares.transStatus, ...(await purchase.standing())]).toEqual([
    "Y",
    "failed",
    "error scheme.browser-ip browserIP",
  ]);
  expect(await (await tester.buy(cardOf(9))).standing()).toEqual(["passed"]);
});

test("EX-20 passes an SDK that sends Erro 201, and fails one that goes on", async () => {
  const [right, careless] = [await inApp(cardOf(20)), await inApp(cardOf(20))];
  expect(await right.sdk.send()).not.toHaveProperty("acsUiType");
  await right.sdk.erro("201");
  await expect.poll(() => right.purchase.standing(), { timeout: 30_000 }).toEqual(["passed"]);
  await careless.sdk.send();
  await careless.sdk.send({ challengeDataEntry: "1234" });
  expect(await careless.purchase.standing()).toContain("error creq.after-bad-cres messageType");
});

test("EX-21 has a link and no form, and takes the link's query alone", async () => {
  const [right, scripted] = [await inApp(cardOf(21)), await inApp(cardOf(21))];
  const html = Buffer.from((await right.sdk.send()).acsHTML, "base64url").toString();
  expect(html).not.toContain("<form");
  const [, challengeHTMLDataEntry] = /href="HTTPS:\/\/EMV3DS\/challenge\?(.*?)"/.exec(html);
  expect(await right.sdk.send({ challengeHTMLDataEntry })).toMatchObject({ transStatus: "Y" });
  expect(await right.purchase.standing()).toEqual(["passed"]);
  await scripted.sdk.finish();
  expect(await scripted.purchase.standing()).toEqual(["failed", "error creq.link-data challengeHTMLDataEntry"]);
});

describe("EX-22", () => {
  const LINK = { threeDSRequestorAppURL: "https://shop.example/app?order=7&x=<b>", oobAppURLInd: "01" };

  test("opens a page that leads back to the merchant's app", async () => {
    const { sdk, purchase } = await inApp(cardOf(22));
    expect(purchase.ares.threeDSRequestorAppURLInd).toBe("Y");
    const { oobAppURL, oobAppLabel } = await sdk.send(LINK);
    expect(oobAppLabel).toBeTruthy();
    expect((await http(oobAppURL)).text).toContain('href="https://shop.example/app?order=7&amp;x=&lt;b&gt;"');
    expect(await sdk.send({ ...LINK, oobContinue: "02" })).toMatchObject({ transStatus: "Y" });
    expect((await purchase.tester.case("EX-22")).notProved.join()).toContain("switch apps");
    expect(await purchase.standing()).toEqual(["passed"]);
  });

  test.each([
    ["threeDSRequestorAppURL", { oobAppURLInd: "01" }],
    ["oobAppURLInd", { ...LINK, oobAppURLInd: "02" }],
  ])("fails a first CReq without its %s", async (field, creq) => {
    const { sdk, purchase } = await inApp(cardOf(22));
    expect(await sdk.send(creq)).not.toHaveProperty("oobAppURL");
    expect(await purchase.standing()).toEqual(["failed", `error case.needs ${field}`]);
  });

  test("fails an earlier version", async () => {
    const { purchase } = await inApp(cardOf(22), "2.2.0");
    expect(await purchase.standing()).toEqual(["failed", "error case.needs messageVersion"]);
  });
});

describe("a user's scenario", () => {
  test("can play Mastercard's data only", async () => {
    const scenario = { scheme: "mastercard", needs: { category: "80" }, ares: { status: "U" } };
    const purchase = await emv.tester().buyWith(scenario, { messageCategory: "80" });
    const value = expect.stringMatching(/^kX/);
    expect(purchase.ares).toMatchObject({
      transStatus: "U",
      transStatusReason: "80",
      eci: "04",
      authenticationValue: value,
    });
    expect((await authorize(purchase)).verdict).toBe("passed");
  });

  test("can ask for Visa's indicator 82", async () => {
    const scenario = { like: "EX-01", needs: { challengeInd: "82" } };
    const { ares } = await emv.tester().buyWith(scenario, { threeDSRequestorChallengeInd: "82" });
    expect(ares).toMatchObject({ transStatus: "I", eci: "07" });
  });

  test("keeps an id and a range that it had before the plan", async () => {
    const tester = emv.tester();
    const range = { begin: "4012002000002000", end: "4012002000002999" };
    await tester.setEmvScenarios({ id: "EX-01", range, ares: { status: "R" } });
    expect((await tester.buy(cardOf(5))).ares.transStatus).toBe("R");
  });

  test.each([
    [{ like: "EX-02", scheme: "mastercard", needs: { challengeInd: "82" } }, /gives no I after 82/],
    [{ needs: { category: "80" }, ares: { status: "U" } }, /Visa has no category 80/],
    [{ ares: { longAcsUrl: true } }, /needs ares.status C/],
    [{ like: "EX-22", pres: { highestVersion: "2.2.0" } }, /need 2.3.1/],
    [{ like: "EX-21", challenge: { screens: ["code"] } }, /needs the screen html/],
    [{ like: "EX-08", needs: { channel: "app" } }, /different channels/],
  ])("with parts that do not fit is refused: %j", async (scenario, cause) => {
    await expect(emv.tester().buyWith(scenario)).rejects.toThrow(cause);
  });
});
