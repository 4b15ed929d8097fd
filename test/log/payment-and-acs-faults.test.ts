// What kill -9 and a full disk do at the gateway, and in a test of an EMV ACS.
import { execFileSync } from "node:child_process";
import { describe, expect, onTestFinished, test } from "vitest";
import { http } from "../support/client.js";
import { serve } from "../support/command.js";
import { until, useEmv } from "../support/emv.js";
import { authenticatedOrder, callGateway, emvAuthorization } from "../support/gateway.js";
import { ownSimulator } from "../support/simulator.js";
import { EmvTester } from "../support/three-ds-server.js";
import { mustRun, newFolder } from "../support/tools.js";
import { startScriptedAcs } from "../testers/acs/v2/scripted-acs.js";

const emv = useEmv();

async function ownProcess() {
  const dataDir = newFolder();
  const server = await serve({ PIT_DATA_DIR: dataDir });
  onTestFinished(() => server.stop());
  // A limit on file size makes writes fail as a full disk does, and needs no privilege.
  const limitFiles = (size) => mustRun("prlimit", ["--pid", String(server.pid), `--fsize=${size}:unlimited`]);
  async function makeRoom() {
    await limitFiles("unlimited");
    await until(async () => expect((await http(`${server.url}/healthz`)).status).toBe(200));
  }
  return { server, dataDir, fillDisk: () => limitFiles(0), makeRoom };
}

test("kill -9 under load loses no answered payment, capture or refund", async () => {
  const { server, dataDir } = await ownProcess();
  const tester = new EmvTester(server.url, emv.results);
  const answered = [];
  const work = async () => {
    for (;;) {
      const { id } = await callGateway(tester, "", emvAuthorization(await tester.buy(10)));
      answered.push(`${id} authorization`);
      for (const operation of ["capture", "refund"]) {
        await callGateway(tester, `/${id}/${operation}`, {});
        if (answered.push(`${id} ${operation}`) > 150) server.stop("SIGKILL");
      }
    }
  };
  await Promise.allSettled(Array.from({ length: 16 }, work));
  await server.stop("SIGKILL");
  const after = (await ownSimulator({ dataDir })).tester(tester.run);
  const { attempts } = (await after.api(`${after.runPath}/attempts?limit=500`)).json();
  const whole = await Promise.all(attempts.map(async ({ id }) => (await after.api(`/attempts/${id}`)).json()));
  const stored = whole.flatMap(({ payments }) => payments.map(({ id, operation }) => `${id} ${operation}`));
  expect([answered.length > 150, answered.filter((each) => !stored.includes(each))]).toEqual([true, []]);
});

describe.runIf(process.platform === "linux")("on a full disk", () => {
  const problemsOf = async (tester, id) => (await tester.report(`require=${id}`)).gate.problems;
  const LOST = expect.objectContaining({ reason: expect.stringContaining("could not be recorded") });

  test("the gateway approves nothing, and a second charge that it lost fails the run", async () => {
    const { server, fillDisk, makeRoom } = await ownProcess();
    const order = () => authenticatedOrder(new EmvTester(server.url, emv.results), "2.2.0");
    const [paid, unpaid] = [await order(), await order()];
    await paid.authorize();
    expect(await problemsOf(paid.tester, "EMV-10")).toEqual([]);
    await fillDisk();
    for (const { authorize } of [paid, unpaid])
      expect(await authorize({}, { key: "k" })).toMatchObject({
        http: 503,
        text: expect.stringContaining("disk is full"),
      });
    await makeRoom();
    expect([await paid.ledger(), await unpaid.ledger()]).toEqual([["authorization approved"], []]);
    for (const { tester } of [paid, unpaid]) expect(await problemsOf(tester, "EMV-10")).toContainEqual(LOST);
    expect((await unpaid.authorize({}, { key: "k" })).approved).toBe(true);
    expect(await unpaid.ledger()).toEqual(["authorization approved"]);
  });

  test("an ACS whose unwanted RReq was lost does not pass", async () => {
    const { server, fillDisk, makeRoom } = await ownProcess();
    const acs = await startScriptedAcs(server);
    onTestFinished(acs.close);
    const tester = server.tester();
    const { step, sendRreq } = await acs.begin(tester, "EA-70", { isFrictionless: true });
    await until(async () => expect((await step("result")).json().isOver).toBe(true));
    expect(await problemsOf(tester, "EA-70")).toEqual([]);
    await fillDisk();
    expect((await sendRreq()).json()).toMatchObject({ messageType: "Erro", errorCode: "403" });
    await makeRoom();
    expect(await problemsOf(tester, "EA-70")).toContainEqual(LOST);
  });

  test("an ACS whose ARes was lost does not pass", async () => {
    const { server, makeRoom } = await ownProcess();
    const acs = await startScriptedAcs(server);
    onTestFinished(acs.close);
    const tester = server.tester();
    const spoil = () => void execFileSync("prlimit", ["--pid", String(server.pid), "--fsize=0:unlimited"]);
    const { step, answered, attempt } = await acs.begin(tester, "EA-70", { spoil, isFrictionless: true });
    expect(answered).toMatchObject({ status: 503, text: expect.stringContaining("disk is full") });
    await makeRoom();
    await step("result");
    expect((await attempt()).verdict).not.toBe("passed");
    expect(await problemsOf(tester, "EA-70")).not.toEqual([]);
  });
});
