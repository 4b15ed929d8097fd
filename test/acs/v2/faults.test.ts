import { Agent } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { http } from "../../support/client.js";
import { serve } from "../../support/command.js";
import { until, useEmv } from "../../support/emv.js";

import { EmvTester, rresFor } from "../../support/three-ds-server.js";
import { freePort, mustRun, newFolder } from "../../support/tools.js";

const emv = useEmv();
const DUE_SOON = { id: "OWN", card: "4111111111111111", like: "EMV-20", challenge: { creqSeconds: 1 } };

/** `pit serve`, which `restart` kills and starts again on the same port and log. */
async function restartable() {
  const variables = { PIT_PORT: String(await freePort()), PIT_DATA_DIR: newFolder() };
  let server = await serve(variables);
  onTestFinished(() => server.stop());
  return {
    tester: new EmvTester(server.url, emv.results),
    kill: () => server.stop("SIGKILL"),
    restart: async () => {
      await server.stop("SIGKILL");
      server = await serve(variables);
    },
    // A limit on file size makes writes fail as a full disk does, and needs no privilege.
    limitFiles: (size) => mustRun("prlimit", ["--pid", String(server.pid), `--fsize=${size}:unlimited`]),
  };
}

test("kill -9 under load loses no answered exchange, and no RReq that was due", async () => {
  const { tester, kill, restart } = await restartable();
  await tester.setEmvScenarios(DUE_SOON);
  const [answered, unvisited] = [[], []];
  const work = async () => {
    for (;;) {
      const left = await tester.buy(DUE_SOON.card);
      if (left.ares) unvisited.push(left);
      const played = await tester.buy(20);
      await played.challenge();
      if (answered.push(played) > 60) kill();
    }
  };
  await Promise.allSettled(Array.from({ length: 16 }, work));
  await restart();
  expect(answered.length).toBeGreaterThan(60);
  await until(() => expect(unvisited.filter(({ rreqs }) => rreqs.length === 0)).toHaveLength(0));
  const namesIn = async (purchase) => (await purchase.attempt()).exchanges.map(({ request }) => request.name);
  for (const purchase of answered) expect(await namesIn(purchase)).toEqual(["AReq", "CReq", "RReq"]);
  for (const purchase of unvisited) expect((await namesIn(purchase)).slice(0, 2)).toEqual(["AReq", "RReq"]);
});

test.runIf(process.platform === "linux").for(["there is room again", "a restart"])(
  "a full disk gives no pass for an RRes that it lost, and an RReq that fell due leaves after %s",
  async (cure) => {
    const { tester, restart, limitFiles } = await restartable();
    await tester.setEmvScenarios({ ...DUE_SOON, challenge: { creqSeconds: 3 } });
    await (await tester.buy(10)).authorize();
    const due = await tester.buy(DUE_SOON.card);
    const onRreq = async (rreq, _, { rreqs }) => {
      if (rreqs.length > 1) return rresFor(rreq);
      await limitFiles(0);
      return rresFor(rreq, { resultsStatus: "wrong" });
    };
    const { message } = await (await tester.buy(20, { onRreq })).challenge().catch(() => ({}));
    expect(message?.transStatus).toBeUndefined();
    expect((await tester.buy(10)).ares).toMatchObject({
      errorCode: "403",
      errorDetail: expect.stringContaining("disk is full"),
    });

    await (cure === "a restart" ? restart() : limitFiles("unlimited"));
    await until(async () => expect((await http(`${tester.url}/healthz`)).status).toBe(200));
    await until(() => expect(due.rreqs[0]).toMatchObject({ challengeCancel: "05" }));
    const { gate } = await tester.report("require=EMV-10,EMV-20");
    expect(gate.problems).toContainEqual(
      expect.objectContaining({ reason: expect.stringContaining("could not be recorded") }),
    );
  },
);

test("a thousand 3DS Servers that are slow, silent or endless hold up no one else", { timeout: 600_000 }, async () => {
  const tester = emv.tester();

  const open = new Set();

  const agent = new Agent({ keepAlive: true, maxSockets: 8 });
  onTestFinished(() => agent.destroy());
  // On a busy machine the thousand take longer than the usual waits for a CReq and an RRes.
  const patient = (like, card) => ({
    id: `OWN-${like}`,
    card,
    like,
    challenge: { creqSeconds: 600, rresSeconds: 600 },
  });
  const [bystander, crowd] = [patient("EMV-20", "4111111111111111"), patient("EMV-23", "4242424242424242")];
  await tester.setEmvScenarios(bystander, crowd);
  const other = await tester.buy(bystander.card);
  let [isOtherServed, areAllOpen] = [];
  const allOpen = new Promise((resolve) => (areAllOpen = resolve));
  const otherServed = new Promise((resolve) => (isOtherServed = resolve));
  const manners = [
    (rreq) => otherServed.then(() => rresFor(rreq)),
    () => undefined,
    (_, response) => otherServed.then(() => void response.writeHead(200).write("{")),
  ];
  const stuck = await Promise.all(
    Array.from({ length: 1000 }, (_, index) => {
      const onRreq = (rreq, response) => {
        open.add(response.once("close", () => open.delete(response)));
        if (open.size === 1000) areAllOpen();
        return manners[index % 3](rreq, response);
      };
      return tester.buy(crowd.card, { onRreq, options: { agent } });
    }),
  );
  const returns = stuck.map((purchase) => purchase.challenge());
  await Promise.race([allOpen, Promise.all(returns)]);
  expect((await other.challenge()).message.transStatus).toBe("Y");
  expect(await other.authorize()).toMatchObject({ verdict: "passed" });
  expect(open.size).toBe(1000);

  isOtherServed();
  // The endless answers run into the limit on a body's time. The silent servers then hang up.
  await Promise.all(returns.filter((_, index) => index % 3 !== 1));
  for (const response of open) response.destroy();
  expect(new Set((await Promise.all(returns)).map(({ message }) => message.transStatus))).toEqual(new Set(["N"]));
  // Those that did not pass have failed, or are inconclusive if the simulator fell behind.
  const query = `case=${crowd.id}&verdict=passed&limit=500`;
  const { attempts: passed } = (await tester.api(`${tester.runPath}/attempts?${query}`)).json();
  expect([(await tester.case(crowd.id)).attempts, passed.length]).toEqual([1000, 334]);
  await until(() => expect(open.size).toBe(0));
});
