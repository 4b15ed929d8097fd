// A shop that loads its card ranges at its start, and has one DS URL.
import { describe, expect, test } from "vitest";
import { runShopCases } from "../../../dist/testers/merchant/run-cases.js";
import { http, summaryOf } from "../../support/client.js";
import { useEmv } from "../../support/emv.js";
import { openExampleShop, testMerchant } from "../../support/example-shop.js";
import { toField } from "../../support/three-ds-server.js";

const emv = useEmv();
const { simulator } = emv;
const idle = (tester, cases) => testMerchant(simulator, tester.run, ["--exec", "true", "--cases", cases]);
const announce = (tester, ranges) => tester.api(`${tester.runPath}/next-pres`, { ranges });
const CRREQ = `<ThreeDSecure><Message id="1"><CRReq><version>1.0.2</version>
<Merchant><acqBIN>411111</acqBIN><merID>my-shop</merID></Merchant></CRReq></Message></ThreeDSecure>`;

describe.concurrent("card ranges", () => {
  test("a load from before the command counts in both protocols, and the report says so", async () => {
    const tester = emv.tester();
    await Promise.all([tester.preq(), tester.ds(CRREQ)]);
    const { code, cases } = await idle(tester, "EMV-01,MPI-01");
    const notes = ["EMV-01", "MPI-01"].map((id) => cases[id].notProved.join());
    expect([code, ...notes]).toEqual([0, ...Array(2).fill(expect.stringContaining("latest load"))]);
  });

  test("no load, a faulty last load and another case's load pass nothing", async () => {
    const [faulty, sound] = [emv.tester(), emv.tester()];
    await Promise.all([faulty.preq(), sound.preq()]);
    await faulty.preq({ threeDSServerRefNumber: undefined });
    const played = await Promise.all([idle(emv.tester(), "EMV-01"), idle(faulty, "EMV-01"), idle(sound, "EMV-02")]);
    expect(played.map(({ failures }) => Object.values(failures).join())).toEqual([
      expect.stringContaining("never reached the DS"),
      expect.stringContaining("threeDSServerRefNumber"),
      expect.stringContaining("never reached the DS"),
    ]);
  });

  test("a shop that refreshes once each time that it is asked passes every case, with no query", async (context) => {
    const refresh = '  "POST /refresh": () => refreshRanges().then(() => "", String),\n  "POST /result"';
    const shop = await openExampleShop(simulator, context, [
      ["shop.js", '  "POST /result"', refresh],
      ["shop.js", "{ rangeOf }", "{ rangeOf, refreshRanges }"],
    ]);
    const command = `test "$PIT_ACTION $PIT_EMV_DS_URL" = "ranges ${simulator.emvDsUrl}/${shop.tester.run}" && curl -fsd '' ${shop.url}/refresh`;
    const ids = ["EMV-01", "EMV-02", "EMV-03", "EMV-04"];
    const { code, cases } = await shop.test("command", ids.join(), { more: ["--exec", command] });
    expect([code, ...ids.map((id) => [cases[id].verdict, ...summaryOf(cases[id].findings)])]).toEqual([
      0,
      ...ids.map(() => ["passed"]),
    ]);
  });

  test("the PRes that a run was told to give comes once, and not after its case", async () => {
    const tester = emv.tester();
    const isEmpty = async () => (await tester.preq()).json().cardRangeData.length === 0;
    await announce(tester, "empty");
    expect([await isEmpty(), await isEmpty()]).toEqual([true, false]);
    await idle(tester, "EMV-04");
    expect(await isEmpty()).toBe(false);
    expect((await announce(tester, "huge")).status).toBe(400);
  });

  test("full loads within an hour are one warning for the run, which the report shows", async () => {
    const tester = emv.tester();
    const warnings = async () => {
      const { attempts } = (await tester.api(`${tester.runPath}/attempts`)).json();
      return attempts.flatMap(({ findings }) => summaryOf(findings));
    };
    await tester.preq({ serialNum: (await tester.preq()).json().serialNum });
    expect(await warnings()).toEqual([]);
    await Promise.all([tester.preq(), tester.preq(), tester.preq()]);
    const once = ["warning ranges.too-often serialNum"];
    const { verdict, findings } = await tester.case("EMV-01");
    expect([await warnings(), verdict, summaryOf(findings)]).toEqual([once, "passed", once]);
  });

  test("the slow Method is quicker for a 3DS Server that loaded its ranges in 2.3.1", async () => {
    const tester = emv.tester();
    const [url] = /http[^"]+SH-23/.exec((await tester.preq({ messageVersion: "2.3.1" })).text);
    const data = { threeDSServerTransID: crypto.randomUUID(), threeDSMethodNotificationURL: "https://shop.example/" };
    await http(url, { body: `threeDSMethodData=${toField(data)}` });
    const { exchanges } = (await tester.api(`/attempts/${(await tester.case("SH-23")).latestAttempt}`)).json();
    expect(exchanges[0].deliberate).toBe("The Method notifies after 3.5 s.");
  });
});

test("a case that a restart or a lag left inconclusive is played once more, and no other", async () => {
  const attemptWith = (verdict, why) => ({ verdict, expectations: [{ why }] });
  const results = {
    lag: [attemptWith("incomplete", "lag"), attemptWith("passed")],
    restart: [attemptWith("incomplete", "restart"), attemptWith("incomplete", "restart")],
    unplayed: [attemptWith("incomplete", "case-not-played")],
    failed: [attemptWith("failed", "lag")],
  };
  const [played, told] = [[], {}];
  const round = {
    api: { mark: async () => 0, json: async (_, body) => ({ attempts: [results[body.case].shift()] }) },
    driver: { play: async ({ id }) => played.push(id) && { report: async () => ({}) } },
    parallel: 1,
    onResult: ({ each, attempts }) => Object.assign(told, { [each.id]: attempts[0].verdict }),
    onReplay: () => {},
  };
  await runShopCases(
    round,
    Object.keys(results).map((id) => ({ id, card: id })),
  );
  expect(played).toEqual(["lag", "restart", "unplayed", "failed", "lag", "restart"]);
  expect(told).toEqual({ lag: "passed", restart: "incomplete", unplayed: "incomplete", failed: "failed" });
});
