// Where the versions differ in a challenge, and the advice that names a cause.
import { describe, expect, test } from "vitest";
import { postForm } from "../../support/client.js";
import { until, useEmv } from "../../support/emv.js";
import { cardOf, DECOUPLED, EmvTester, erroAbout, fromField, rresFor } from "../../support/three-ds-server.js";
import { freePort } from "../../support/tools.js";

const emv = useEmv();
const LATEST = { messageVersion: "2.3.1" };
const ADVISED = "warning erro.advised errorCode";

describe.concurrent("a second CReq that differs", () => {
  async function postTwo(changes) {
    const purchase = await emv.tester().buy(20, changes);
    await postForm(purchase.ares.acsURL, { creq: purchase.creq() });
    return { purchase, ...(await purchase.challenge({ challengeWindowSize: "05" })) };
  }

  test("gets Erro 305 in 2.3.1, and the RReq has U", async () => {
    const { purchase, message } = await postTwo(LATEST);
    expect([message.errorCode, purchase.rreqs[0].transStatus]).toEqual(["305", "U"]);
    expect(await purchase.standing()).toEqual(["failed", "error creq.differs messageType"]);
  });

  test("gets a warning in 2.2.0", async () => {
    expect(await (await postTwo()).purchase.standing()).toEqual(["passed", "warning creq.differs messageType"]);
  });
});

describe.concurrent("an Erro that only 2.3.1 asks for", () => {
  test.each([
    ["2.3.1", false, ["passed", ADVISED]],
    ["2.3.1", true, ["passed"]],
    ["2.2.0", false, ["passed"]],
  ])("in %s, sent: %s", async (messageVersion, isSent, standing) => {
    const onRreq = (rreq, _, { rreqs }) => (isSent && rreqs.length > 1 ? erroAbout(rreq, "312") : rresFor(rreq));
    const [twice, cut] = [
      await emv.tester().buy(54, { messageVersion, onRreq }),
      await emv.tester().buy(34, { messageVersion }),
    ];
    await twice.challenge();
    if (isSent) await cut.erro("101");
    expect([await twice.standing(), await cut.standing()]).toEqual([standing, standing]);
  });
});

test.concurrent.each([
  ["2.2.0", "N"],
  ["2.3.1", undefined],
])("after a timeout in %s, a browser that is still there gets the CRes %s", async (messageVersion, transStatus) => {
  const purchase = await emv.tester().buyWith({ like: "EMV-26", challenge: { seconds: 0 } }, { messageVersion });
  const { text } = await postForm(purchase.ares.acsURL, { creq: purchase.creq() });
  await until(() => expect(purchase.rreqs).toMatchObject([{ transStatusReason: "14", challengeCancel: "04" }]));
  const action = new URL(/action="([^"]*ACS-cardholder[^"]*)"/.exec(text)[1], emv.simulator.url).href;
  const cres = /name="cres" value="([^"]*)"/.exec((await postForm(action, { step: "0", code: "1234" })).text)?.[1];
  expect(cres && fromField(cres).transStatus).toBe(transStatus);
});

test.concurrent.each([
  ["2.2.0", "Wait 10 s"],
  ["2.3.1", "Wait 5 s"],
])("the Method's deadline in %s is in the advice", async (messageVersion, fix) => {
  const tester = emv.tester();
  const { threeDSServerTransID } = await tester.method(cardOf(15));
  const purchase = await tester.buy(15, { messageVersion, threeDSServerTransID, threeDSCompInd: "N" });
  expect((await purchase.attempt()).findings).toContainEqual(
    expect.objectContaining({ rule: "method.impatient", fix: expect.stringContaining(fix) }),
  );
});

test.concurrent("resultsStatus 03 is valid after D", async () => {
  const onRreq = (rreq) => rresFor(rreq, { resultsStatus: "03" });
  const purchase = await emv.tester().buyWith({ like: "EMV-62", challenge: { seconds: 0 } }, { ...DECOUPLED, onRreq });
  await until(async () => expect(await purchase.standing()).toEqual(["passed"]));
});

test.concurrent("an RReq that is answered with HTTP 101 ends at once", async () => {
  const onRreq = (_, { socket }) =>
    void socket.write("HTTP/1.1 101 Switching Protocols\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n\r\n");
  const purchase = await emv.tester().buy(20, { onRreq });
  await purchase.challenge();
  expect(await purchase.standing()).toEqual(["failed", "error rres.http-status HTTP status"]);
});

describe.concurrent("the advice", () => {
  test.each([39, 43])("of EMV-%i says that an RReq comes, in the case and in the finding", async (number) => {
    const tester = emv.tester();
    const purchase = await tester.buy(number, { threeDSServerURL: `http://127.0.0.1:${await freePort()}/` });
    await purchase.erro(number === 39 ? "201" : "203");
    await until(async () =>
      expect((await purchase.attempt()).findings[0]?.message).toContain("Every ARes with C gets an RReq"),
    );
    const { cases } = (await tester.api("/cases?plan=emv")).json();
    expect(cases.find(({ id }) => id === `EMV-${number}`).must).toContain("Answer the RReq that still follows");
  });

  test("says where the Method and the AReq have different ids", async () => {
    const tester = emv.tester();
    const { threeDSServerTransID } = await tester.method(cardOf(15));
    const purchase = await tester.buy(15, { threeDSCompInd: "Y" });
    expect((await purchase.attempt()).findings[0].message).toContain(
      `One ran with another id, ${threeDSServerTransID}`,
    );
  });

  test.each([
    ["localhost", 'the host "localhost"'],
    ["127.0.0.1", "own log"],
  ])("on an Erro about an acsURL on %s names %s", async (host, fix) => {
    const tester = new EmvTester(emv.simulator.url, emv.results);
    const options = { headers: { host: `${host}:9080` } };
    const purchase = await tester.buy(20, { options });
    await tester.post(erroAbout(purchase.ares, "203", { errorDetail: "acsURL" }), options);
    expect((await purchase.attempt()).findings[0].fix).toContain(fix);
  });
});
