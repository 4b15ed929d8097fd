// The clock rule on a real process, which is frozen and restarted. The waits are real, so all tests run side by side.
import { once } from "node:events";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { http, postForm, summaryOf } from "../support/client.js";
import { serve } from "../support/command.js";
import { until } from "../support/emv.js";
import { SILENT, vereq } from "../support/messages.js";
import {
  AS_JSON,
  cardOf,
  EmvTester,
  NOTIFICATION_URL,
  resultsServer,
  rresFor,
  toField,
} from "../support/three-ds-server.js";
import { freePort, newFolder } from "../support/tools.js";

let results;
beforeAll(async () => {
  results = await resultsServer();
});
afterAll(() => results.close());

async function simulator(onTestFinished) {
  const variables = { PIT_PORT: String(await freePort()), PIT_DATA_DIR: newFolder() };
  let server = await serve(variables);
  onTestFinished(() => server.stop("SIGKILL"));
  return {
    url: server.url,
    tester: () => new EmvTester(server.url, results),
    async freeze(milliseconds) {
      process.kill(server.pid, "SIGSTOP");
      await sleep(milliseconds);
      process.kill(server.pid, "SIGCONT");
    },
    async restart(meanwhile) {
      await server.stop("SIGKILL");
      await meanwhile?.();
      server = await serve(variables);
    },
  };
}

const strictProblems = async (tester, id) => (await tester.report(`require=${id}&strict=true`)).gate.problems;
const doubtsOf = ({ expectations }) => expectations.flatMap(({ why }) => why ?? []);
/** A connection that was kept open across a restart is dead. */
const fresh = { options: { agent: false } };

describe.concurrent("a restart", () => {
  test("11 s into the silence passes no MPI that has no timer", async ({ onTestFinished }) => {
    const pit = await simulator(onTestFinished);
    const tester = pit.tester();
    const dropped = tester.ds(vereq(SILENT)).catch(() => {});
    await until(async () => expect((await tester.report()).summary?.incomplete).toBe(1));
    await sleep(11_000);
    await pit.restart(() => dropped);
    expect(await tester.outcome({ pan: SILENT, decision: "authorize", eci: "07" })).toMatchObject({
      verdict: "incomplete",
    });
    expect(doubtsOf(await tester.attempt("MPI-03"))).toEqual(["restart"]);
  });

  test("that a Method met does not fail the truthful N, and a repeat passes --strict", async ({ onTestFinished }) => {
    const pit = await simulator(onTestFinished);
    const tester = pit.tester();
    const { threeDSMethodURL } = await tester.rangeOf(cardOf(15));
    const threeDSServerTransID = crypto.randomUUID();
    const threeDSMethodData = toField({ threeDSServerTransID, threeDSMethodNotificationURL: NOTIFICATION_URL });
    await pit.restart(() => expect(postForm(threeDSMethodURL, { threeDSMethodData }, AS_JSON)).rejects.toThrow());
    const purchase = await tester.buy(15, { threeDSServerTransID, threeDSCompInd: "N", ...fresh });
    await purchase.authorize();
    expect(await purchase.standing()).toEqual(["incomplete", "warning method.skipped threeDSCompInd"]);
    const method = await tester.method(cardOf(15));
    await (
      await tester.buy(15, { threeDSServerTransID: method.threeDSServerTransID, threeDSCompInd: "Y" })
    ).authorize();
    expect(await strictProblems(tester, "EMV-15")).toEqual([]);
  });

  test("in a wait for an Erro says to repeat the case, and the repeat passes --strict", async ({ onTestFinished }) => {
    const pit = await simulator(onTestFinished);
    const tester = pit.tester();
    const cut = await tester.buy(35);
    await pit.restart();
    await until(async () => expect(await cut.standing()).toEqual(["incomplete", "warning timeout.restart Time"]));
    expect(await strictProblems(tester, "EMV-35")).toMatchObject([
      { reason: expect.stringContaining("Repeat the case") },
    ]);
    const repeat = await tester.buy(35);
    await repeat.erro("201");
    await repeat.decline();
    expect(await strictProblems(tester, "EMV-35")).toEqual([]);
  });

  test("in a challenge of the demo shop, which then has lost its order, fails nothing", async ({ onTestFinished }) => {
    const pit = await simulator(onTestFinished);
    const { headers } = await postForm(`${pit.url}/shop`, { case: "EMV-20" });
    const page = await until(async () => {
      const { text } = await http(pit.url + headers.location);
      expect(text).toContain('name="creq"');
      return text;
    });
    const [acsUrl, creq] = [/action="([^"]*3DS2\/ACS[^"]*)"/, /name="creq" value="([^"]*)"/].map(
      (each) => each.exec(page)[1],
    );
    await postForm(acsUrl, { creq });
    await pit.restart();
    await until(() => postForm(acsUrl, { creq }, AS_JSON));
    const { attempts } = (await pit.tester().api("/attempts?case=EMV-20")).json();
    expect(attempts.map((each) => [each.verdict, ...doubtsOf(each)])).toEqual([["incomplete", "restart"]]);
  });
});

describe.concurrent("a simulator that falls behind", () => {
  test("three quarters of the time passes no RRes that took 25 s", async ({ onTestFinished }) => {
    const pit = await simulator(onTestFinished);
    const purchase = await pit.tester().buy(20, { onRreq: (rreq) => sleep(25_000, rresFor(rreq)) });
    let isBack = false;
    const back = purchase.challenge().finally(() => (isBack = true));
    await until(() => expect(purchase.rreqs).toHaveLength(1));
    while (!isBack) await pit.freeze(900).then(() => sleep(300));
    await back;
    expect((await purchase.attempt()).expectations.find(({ name }) => name === "rres").status).not.toBe("met");
    expect((await purchase.authorize()).verdict).not.toBe("passed");
  });

  test("for 45 s fails no Erro that was sent in 1 s, and no wrong RRes", async ({ onTestFinished }) => {
    const pit = await simulator(onTestFinished);
    const tester = pit.tester();
    const thaw = {};
    const hasThawed = new Promise((resolve) => Object.assign(thaw, { resolve }));
    const onRreq = (rreq) => hasThawed.then(() => rresFor(rreq, { resultsStatus: "02" }));
    const challenged = await tester.buy(20, { onRreq });
    const back = challenged.challenge();
    await until(() => expect(challenged.rreqs).toHaveLength(1));
    const purchase = await tester.buy(35);
    await Promise.all([pit.freeze(45_000).then(thaw.resolve), sleep(1000).then(() => purchase.erro("201")), back]);
    expect(await purchase.standing()).toEqual(["incomplete", "warning timeout.lag Time"]);
    expect(await challenged.standing()).toEqual(
      expect.arrayContaining(["incomplete", "warning rres.results-status resultsStatus"]),
    );
  });

  test("or restarts, at seeded moments, passes no late peer and fails no correct one", async ({ onTestFinished }) => {
    const pit = await simulator(onTestFinished);
    const between = (min, max) => fc.integer({ min, max });
    const peer = fc.record({
      startsAt: between(0, 25_000),
      step: fc.constantFrom("erro", "rres"),
      isLate: fc.boolean(),
    });
    const outage = fc.record({
      after: between(2000, 5000),
      length: between(200, 4000),
      isRestart: between(0, 3).map((each) => each === 0),
    });
    const peers = fc.sample(peer, { seed: 3102, numRuns: 60, unbiased: true });

    /** Gives the purchase, unless the simulator was down for its AReq. */
    async function play({ startsAt, step, isLate }) {
      await sleep(startsAt);
      const delay = isLate ? 11_000 : 200;
      const purchase = await pit
        .tester()
        .buy(step === "erro" ? 35 : 20, { onRreq: (rreq) => sleep(delay, rresFor(rreq)), ...fresh });
      if (!purchase.response) return undefined;
      await (step === "erro" ? sleep(delay).then(() => purchase.erro("201")) : purchase.challenge()).catch(() => {});
      return purchase;
    }
    const playing = Promise.all(peers.map(play));
    const schedule = fc.sample(outage, { seed: 3103, numRuns: 5, unbiased: true });
    expect(new Set(schedule.map(({ isRestart }) => isRestart)).size).toBe(2);
    for (const { after, length, isRestart } of schedule) {
      await sleep(after);
      await (isRestart ? pit.restart(() => sleep(length)) : pit.freeze(length));
    }

    const verdicts = [];
    for (const [index, purchase] of (await playing).entries()) {
      if (!purchase) continue;
      const { verdict, findings } = await until(async () => {
        const attempt = await purchase.attempt();
        expect(["erro", "rres"]).not.toContain(attempt.awaits);
        return attempt;
      });
      expect(verdict, summaryOf(findings).join()).not.toBe(peers[index].isLate ? "passed" : "failed");
      verdicts.push(verdict);
    }
    expect(verdicts).toEqual(expect.arrayContaining(["passed", "incomplete"]));
  });
});

describe.concurrent("with no outage", () => {
  test("the silent DS drops a caller after 60 s, which fails EMV and warns in 1.0.2", { timeout: 240_000 }, async ({
    onTestFinished,
  }) => {
    const tester = (await simulator(onTestFinished)).tester();
    const [purchase, dropped] = await Promise.all([
      tester.buy(31),
      tester.ds(vereq(SILENT)).catch(({ message }) => message),
    ]);
    expect([await purchase.standing(), dropped]).toEqual([["failed", "error timer.too-long Timer"], "socket hang up"]);
    expect(await tester.case("MPI-03")).toMatchObject({
      verdict: "passed",
      findings: [{ severity: "warning", rule: "timer.too-long" }],
      notProved: expect.arrayContaining([expect.stringContaining("a timer of its own")]),
    });
  });

  test("a connection that sends no request is closed, and one that has sent one is not", async ({ onTestFinished }) => {
    const port = Number(new URL((await simulator(onTestFinished)).url).port);
    const [talking, silent] = [1, 2].map(() =>
      connect(port, "127.0.0.1")
        .on("error", () => {})
        .resume(),
    );
    talking.write("GET /healthz HTTP/1.1\r\nHost: a\r\n\r\n");
    const began = Date.now();
    await once(silent, "close");
    expect([Date.now() - began >= 29_000, talking.destroyed]).toEqual([true, false]);
    talking.destroy();
  });
});
