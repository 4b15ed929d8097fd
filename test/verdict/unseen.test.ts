// A case that passes on a message's absence, or on an answer that left, must not pass on what the simulator missed.
import { createServer } from "node:http";
import { setImmediate } from "node:timers/promises";
import { expect, onTestFinished, test, vi } from "vitest";
import { LIMITS } from "../../dist/common/limits.js";
import { postXml, summaryOf } from "../support/client.js";
import { until, useEmv } from "../support/emv.js";
import { loadDsKeys, Sdk } from "../support/sdk.js";
import { ownSimulator } from "../support/simulator.js";
import { EmvTester, resultsServer } from "../support/three-ds-server.js";
import { freePort, listen, newFolder } from "../support/tools.js";

const emv = useEmv();
const doubtsOf = ({ expectations }) => expectations.flatMap(({ why }) => why ?? []);

/** The simulator runs in this thread, so it stops too. */
const lag = (milliseconds) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);

async function restartable() {
  const [options, results] = [{ dataDir: newFolder(), port: await freePort() }, await resultsServer()];
  onTestFinished(results.close);
  const simulator = await ownSimulator(options);
  const restart = async (meanwhile) => {
    await simulator.close();
    await meanwhile?.();
    await ownSimulator(options);
  };
  return { tester: new EmvTester(simulator.url, results), restart };
}

test("an SDK whose CReq met a stopped simulator does not pass EMV-76 by the Erro that it then sends", async () => {
  const { tester, restart } = await restartable();
  const sdk = new Sdk(await loadDsKeys(tester.url));
  const purchase = await tester.buyWith({ like: "EMV-76", challenge: { creqSeconds: 600 } }, sdk.areqFields());
  sdk.begin(purchase.ares);
  await restart(() => expect(sdk.send()).rejects.toThrow());
  await sdk.erro("405");
  await until(async () => expect((await purchase.attempt()).awaits).not.toBe("rres"));
  const attempt = await purchase.attempt();
  expect([attempt.verdict, ...doubtsOf(attempt)]).toEqual(["incomplete", "restart"]);
});

test("no decline is inferred for a shop whose authorization met a stopped simulator", async () => {
  const { tester, restart } = await restartable();
  const purchase = await tester.buy(12);
  await restart(() => expect(purchase.authorize({ eci: "07" })).rejects.toThrow());
  await tester.api(`${tester.runPath}/merchant-tests`, { case: "EMV-12", since: 0, driver: "command" });
  const attempt = await purchase.attempt();
  expect([attempt.verdict, attempt.outcomeInferred, ...doubtsOf(attempt)]).toEqual(["incomplete", false, "restart"]);
});

/** Starts a purchase whose ARes is held back, and gives what makes the 3DS Server hang up. */
async function heldPurchase(tester, scenario) {
  const leaving = new AbortController();
  const buying = tester.buyWith(scenario, { options: { signal: leaving.signal } });
  await until(async () => expect((await tester.attempt("OWN")).awaits).toBe("late-ares"));
  return { buying, hangUp: () => leaving.abort() };
}

test("a 3DS Server that hangs up during a lag has not got the ARes whose delay ended in that lag", async () => {
  const tester = emv.tester();
  const { hangUp } = await heldPurchase(tester, { ares: { delaySeconds: 2 } });
  // A caller that closes its side at once is taken to be listening.
  await new Promise((resolve) => setTimeout(resolve, 700));
  // From here the event loop comes to its timers before it reads a socket.
  await setImmediate();
  hangUp();
  lag(1500);
  await until(async () => expect((await tester.attempt("OWN")).awaits).not.toBe("late-ares"));
  expect((await tester.case("OWN")).verdict).toBe("incomplete");
});

test("giving up on a long delay leaves a challenge unplayed, which a later pass replaces", async () => {
  const tester = emv.tester();
  const { hangUp } = await heldPurchase(tester, { ares: { status: "C", delaySeconds: 60 } });
  await tester.outcome({ pan: "4111111111111111", decision: "decline" });
  hangUp();
  expect((await tester.attempt("OWN")).expectations).toContainEqual(
    expect.objectContaining({ name: "planned-ares", why: "case-not-played" }),
  );
  const repeat = await tester.buyWith({ ares: { status: "C" } });
  await repeat.challenge();
  await repeat.authorize();
  expect((await tester.report("require=OWN&strict=true")).gate.problems).toEqual([]);
});

test.each([
  ["comes after its time limit", 1200, (response, veres) => response.end(veres)],
  ["is lost", 3100, (response) => response.destroy()],
])("a VERes that %s during a lag neither passes nor fails the ACS", async (_, milliseconds, answer) => {
  const limit = vi.spyOn(LIMITS, "answerSeconds", "get").mockReturnValue(1);
  const acs = createServer(async (request, response) => {
    const text = await postXml(`${emv.simulator.url}/PIT/ACS/VEReq`, Buffer.concat(await request.toArray()));
    lag(milliseconds);
    answer(response.setHeader("content-type", 'application/xml; charset="utf-8"'), text);
  });
  onTestFinished(() => [limit.mockRestore(), acs.close()]);
  const [tester, acsUrl] = [emv.tester(), `http://127.0.0.1:${await listen(acs)}/`];
  await tester.api(`${tester.runPath}/acs-tests`, { case: "ACS-02", acsUrl });
  const attempt = await tester.attempt("ACS-02");
  expect([attempt.verdict, ...doubtsOf(attempt)], summaryOf(attempt.findings).join()).toEqual(["incomplete", "lag"]);
});
