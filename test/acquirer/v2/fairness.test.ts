// Peers that are broken in a quiet way, and correct ones that are slow, parallel or met by a restart.
import { describe, expect, test } from "vitest";
import { summaryOf } from "../../support/client.js";
import { until, useEmv } from "../../support/emv.js";
import { loadDsKeys, Sdk } from "../../support/sdk.js";
import { ownSimulator } from "../../support/simulator.js";
import { storedTexts } from "../../support/stored.js";
import { areqFor, cardOf, EmvTester, erroAbout } from "../../support/three-ds-server.js";
import { newFolder } from "../../support/tools.js";

const emv = useEmv();
const ANSWERED_RREQ = expect.objectContaining({ from: "DS", status: 200 });
const strictGate = async (tester, ids) => (await tester.report(`require=${ids}&strict=true`)).gate;

async function inApp(tester, number, options) {
  const sdk = new Sdk(await loadDsKeys(tester.url), options);
  const purchase = await tester.buy(number, sdk.areqFields());
  sdk.begin(purchase.ares);
  return { sdk, purchase };
}

describe.concurrent("a serial number from before the ranges changed", () => {
  async function loaded(caches) {
    const tester = emv.tester();
    const refresh = async (serialNum) => (await tester.preq({ serialNum })).json().serialNum;
    const [old] = await Promise.all(Array.from({ length: caches }, () => refresh()));
    await tester.setEmvScenarios({ id: "NEW", card: "4222222222222" });
    return { tester, refresh, old };
  }

  test("does not pass EMV-02 once its holder was given a newer one", async () => {
    const { tester, refresh, old } = await loaded(1);
    const last = await refresh(old);
    await refresh(old);
    const { verdict, findings } = await tester.case("EMV-02");
    expect([verdict, ...summaryOf(findings)]).toEqual(["incomplete", "warning serial.outdated serialNum"]);
    await refresh(last);
    expect((await strictGate(tester, "EMV-02")).problems).toEqual([]);
  });

  test("passes from each node that has a cache of its own", async () => {
    const { tester, refresh, old } = await loaded(2);
    await refresh(old);
    await refresh(old);
    expect(await tester.case("EMV-02")).toMatchObject({ verdict: "passed", findings: [] });
  });
});

describe.concurrent("a Method with no AReq", () => {
  const pay = async (tester, { threeDSServerTransID }) =>
    (await tester.buy(15, { threeDSServerTransID, threeDSCompInd: "Y" })).authorize();

  test("gives way to a later purchase, and goes on if its AReq comes after all", async () => {
    const tester = emv.tester();
    const [first, second] = [await tester.method(cardOf(15)), await tester.method(cardOf(15))];
    expect((await strictGate(tester, "none")).passed).toBe(false);
    await pay(tester, second);
    expect((await strictGate(tester, "EMV-15")).problems).toEqual([]);
    expect(await pay(tester, first)).toMatchObject({ verdict: "passed" });
    expect(await tester.case("EMV-15")).toMatchObject({ verdict: "passed", attempts: 2, unfinishedAttempts: 0 });
  });
});

describe.concurrent.for([30, 32, 33])("a retry after the failure of EMV-%i", (number) => {
  test.each(["the same id", "a new id"])("with %s needs one outcome", async (which) => {
    const tester = emv.tester();
    const { threeDSServerTransID } = (await tester.buy(number)).areq;
    const retry = await tester.buy(number, which === "a new id" ? {} : { threeDSServerTransID });
    expect((await strictGate(tester, `EMV-${number}`)).passed).toBe(false);
    expect(await retry.decline()).toMatchObject({ verdict: "passed", findings: [] });
    expect((await strictGate(tester, `EMV-${number}`)).problems).toEqual([]);
  });
});

describe.concurrent("after Erro 402 about an ARes", () => {
  test.each([10, 20])("a decline of EMV-%i is no failure, and no pass", async (number) => {
    const purchase = await emv.tester().buy(number, { onRreq: (rreq) => erroAbout(rreq, "301") });
    await purchase.erro("402");
    await purchase.decline();
    if (number === 20)
      await until(async () => expect((await purchase.attempt()).exchanges).toContainEqual(ANSWERED_RREQ));
    expect(await purchase.standing()).toEqual(["incomplete", "warning erro.timed-out errorCode"]);
    expect(purchase.rreqs).toMatchObject(number === 20 ? [{ transStatus: "U" }] : []);
  });
});

describe.concurrent("an SDK", () => {
  test("that sends two keys for one choice is asked again", async () => {
    const { sdk } = await inApp(emv.tester(), 72);
    await sdk.send();
    expect(await sdk.send({ challengeDataEntry: "sms,mail" })).toMatchObject({ acsUiType: "02" });
  });

  test.each([{}, { challengeNoEntry: "Y" }, { oobContinue: false }])(
    "that answers EMV-74 with %j is not authenticated",
    async (fields) => {
      const { sdk } = await inApp(emv.tester(), 74);
      await sdk.send();
      expect((await sdk.send(fields)).transStatus).toBeUndefined();
    },
  );
});

test("what a restart may have caused or hidden neither fails nor passes", async () => {
  const dataDir = newFolder();
  const before = await ownSimulator({ dataDir });
  const tester = new EmvTester(before.url, emv.results);
  const [declined, authorized] = [await tester.buy(20), await tester.buy(20)];
  const buying = tester.buy(31);
  await until(async () => expect((await tester.case("EMV-31")).verdict).toBe("incomplete"));
  await before.close();
  const dropped = await buying;
  tester.url = (await ownSimulator({ dataDir })).url;

  expect((await declined.decline()).verdict).toBe("incomplete");
  expect((await authorized.authorize({ eci: "05" })).verdict).toBe("failed");
  // It was the simulator that ended this wait.
  expect((await dropped.decline()).verdict).toBe("incomplete");
});

/** An app's purchase whose wait for a CReq a restart cut. If the wait ran out first, it is made again with more time. */
async function cutByRestart(creqSeconds) {
  const dataDir = newFolder();
  const before = await ownSimulator({ dataDir });
  const tester = new EmvTester(before.url, emv.results);
  await tester.setEmvScenarios({ id: "OWN", card: "4111111111111111", like: "EMV-76", challenge: { creqSeconds } });
  const startedAt = Date.now();
  const { purchase } = await inApp(tester, "4111111111111111");
  await before.close();
  if (Date.now() - startedAt >= creqSeconds * 1000) return cutByRestart(creqSeconds * 2);
  tester.url = (await ownSimulator({ dataDir })).url;
  return purchase;
}

test("an SDK that must send no CReq does not pass where a restart may have hidden one", async () => {
  const untrusted = await cutByRestart(2);
  await until(async () => expect((await untrusted.attempt()).exchanges).toContainEqual(ANSWERED_RREQ));
  expect((await untrusted.decline()).verdict).toBe("incomplete");
});

test("no unlisted card and nothing of its holder reaches the disk, whichever message quotes it", async () => {
  const [card, name, email] = ["4929123456781234", "Zebulon Quux", "zebulon@quux.example"];
  const real = "4539578763621486";
  const dataDir = newFolder();
  const simulator = await ownSimulator({ dataDir });
  const tester = new EmvTester(simulator.url, emv.results);
  const holder = { cardholderName: name, email };
  const errorDetail = JSON.stringify({ acctNumber: real, ...holder });
  const sound = JSON.stringify(areqFor(real, { threeDSServerURL: "https://shop.example/", ...holder }));
  for (const text of [`"${name}"`, `"${email}"`, `"${real}"`])
    for (const broken of [text.slice(1), text.slice(0, -1), `${text} x`, `[${text}]`, `${text},"email":${text}`])
      await tester.post(sound.replace(text, broken));
  await tester.buy(card, holder);
  await (await tester.buy(real, holder)).erro("203", { errorDetail });

  const { sdk, purchase } = await inApp(tester, 71, { messageVersion: "2.3.1" });
  await sdk.send();
  const erro = erroAbout(sdk.ares, "203", {
    errorComponent: "C",
    errorMessageType: "CRes",
    errorDetail: `pan ${real}`,
  });
  await sdk.post(JSON.stringify(erro));
  await until(() => expect(purchase.rreqs).toMatchObject([{ challengeErrorReporting: { errorCode: "203" } }]));
  await simulator.close();

  const secrets = new RegExp(`.{0,90}(${card}|${real}|ebulon|Quux).{0,20}`, "g");
  expect(
    [JSON.stringify(purchase.rreqs), ...storedTexts(dataDir)].flatMap((text) => text.match(secrets) ?? []),
  ).toEqual([]);
});
