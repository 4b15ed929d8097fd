import { expect, test } from "vitest";
import { postForm } from "../../support/client.js";
import { serve } from "../../support/command.js";
import { until } from "../../support/emv.js";
import { loadDsKeys, Sdk } from "../../support/sdk.js";
import { DECOUPLED, EmvTester, erroAbout, resultsServer, rresFor } from "../../support/three-ds-server.js";
import { freePort, newFolder } from "../../support/tools.js";

test.concurrent.for(["SIGKILL", "SIGTERM"])(
  "after %s, each challenge goes on and each C or D gets its RReq",
  async (signal, { onTestFinished }) => {
    const variables = { PIT_PORT: String(await freePort()), PIT_DATA_DIR: newFolder() };
    const results = await resultsServer();
    let server = await serve(variables);
    onTestFinished(async () => {
      results.close();
      await server.stop();
    });
    const tester = () => new EmvTester(server.url, results);
    const patient = { like: "EMV-20", challenge: { creqSeconds: 600 } };

    const sdk = new Sdk(await loadDsKeys(server.url), { enc: "A128GCM" });
    const inApp = await tester().buy(71, sdk.areqFields());
    sdk.begin(inApp.ares);
    await sdk.send();
    const notBegun = await tester().buyWith(patient);
    const onPage = await tester().buy(20);
    await postForm(onPage.ares.acsURL, { creq: onPage.creq() });
    /** The first RReq is left unanswered. */
    const cutOff = (again) => tester().buy(20, { onRreq: (rreq, _, { rreqs }) => rreqs.length > 1 && again(rreq) });
    const [taken, refused] = [await cutOff(rresFor), await cutOff((rreq) => erroAbout(rreq, "305"))];
    const decoupled = await tester().buyWith({ like: "EMV-62", challenge: { seconds: 4 } }, DECOUPLED);

    for (const purchase of [taken, refused]) purchase.challenge().catch(() => {});
    await until(() => expect([taken.rreqs.length, refused.rreqs.length]).toEqual([1, 1]));
    await server.stop(signal);

    server = await serve(variables);

    expect(await sdk.send({ challengeDataEntry: "1234" })).toMatchObject({ transStatus: "Y" });
    for (const purchase of [notBegun, onPage]) await purchase.challenge();
    for (const purchase of [inApp, notBegun, onPage, taken, decoupled]) {
      await until(async () => expect((await purchase.standing())[0]).toBe("passed"));
      expect(await purchase.authorize()).toMatchObject({ verdict: "passed" });
    }
    expect([inApp, notBegun, onPage, taken].map(({ rreqs }) => rreqs.length)).toEqual([1, 1, 1, 2]);
    expect(taken.rreqs[1]).toEqual(taken.rreqs[0]);

    // A 3DS Server may refuse an RReq that it gets for the second time. That is no fault, and no pass.
    await until(async () => expect(await refused.standing()).toContain("warning erro.unprovoked errorCode"));
    expect(await refused.decline()).toMatchObject({ verdict: "incomplete" });
  },
);
