import { once } from "node:events";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { beforeAll, describe, expect, test } from "vitest";
import { summaryOf } from "../../support/client.js";
import { SILENT, vereq } from "../../support/messages.js";
import { useSimulator } from "../../support/simulator.js";

const pit = useSimulator();
const TOO_SHORT = ["failed", ["error timer.too-short Timer"]];
const PASSED = ["passed", []];
/** The simulator saw 8 s of the wait, and cannot know how much of its stall the MPI had waited too. */
const UNSEEN = ["incomplete", ["warning timer.unseen Timer"]];
const SALE = { pan: SILENT, decision: "authorize", eci: "07" };

const verdictIn = ({ verdict, findings }) => [verdict, summaryOf(findings)];
const settled = async (tester) =>
  verdictIn((await tester.report("wait=MPI-03")).cases.find(({ id }) => id === "MPI-03"));

/** An MPI that is connected. `ask` sends its VEReq before it returns, so that a stall can follow at once. */
async function connected(tester = pit.tester()) {
  const socket = connect(Number(new URL(pit.url).port), "127.0.0.1").on("error", () => {});
  await once(socket.resume(), "connect");
  const body = vereq(SILENT);
  const head = `POST /PIT/DS/${tester.run} HTTP/1.1\r\nHost: a\r\nContent-Type: text/xml\r\nContent-Length: ${body.length}`;
  return { tester, socket, ask: () => socket.write(`${head}\r\n\r\n${body}`) };
}

const hangsUpAfter = (milliseconds) => async (mpi) => {
  await sleep(milliseconds);
  mpi.socket.destroy();
  return settled(mpi.tester);
};

const reportsAfter = (milliseconds) => async (mpi) => {
  await sleep(milliseconds);
  return verdictIn(await mpi.tester.outcome(SALE));
};

const MPIS = {
  "asks after the stall, and gives up after 2 s": [
    async ({ tester }) => {
      await sleep(2500);
      const mpi = await connected(tester);
      mpi.ask();
      return hangsUpAfter(2000)(mpi);
    },
    TOO_SHORT,
  ],
  "gives up after 6 s": [hangsUpAfter(6000), TOO_SHORT],
  "gives up after 10 s": [hangsUpAfter(10_000), UNSEEN],
  "waits 15 s": [hangsUpAfter(15_000), PASSED],
  "leaves its connection open, and decides after 6 s": [reportsAfter(6000), TOO_SHORT],
  "leaves its connection open, and decides after 10 s": [reportsAfter(10_000), UNSEEN],
  "leaves its connection open, and decides after 15 s": [reportsAfter(15_000), PASSED],
  "half-closes and waits": [
    async ({ socket, tester }) => {
      await once(socket.end(), "close");
      return settled(tester);
    },
    PASSED,
  ],
  "has a second purchase under way when the first ends": [
    async ({ tester }) => {
      const first = sleep(15_000);
      await sleep(11_000);
      (await connected(tester)).ask();
      await first;
      return verdictIn(await tester.outcome(SALE));
    },
    PASSED,
  ],
};

describe("MPI-03, where the simulator stalls for 2 s before it reads the VEReq,", () => {
  const results = new Map();
  let leftAtOnce;

  beforeAll(async () => {
    const names = Object.keys(MPIS);
    const [leaver, ...mpis] = await Promise.all(["", ...names].map(() => connected()));
    for (const [index, name] of names.entries()) {
      if (!name.startsWith("asks")) mpis[index].ask();
      results.set(name, MPIS[name][0](mpis[index]));
    }
    leaver.ask();
    leaver.socket.destroy();
    leftAtOnce = leaver.tester;
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2000);
    await Promise.allSettled(results.values());
  });

  test.each(Object.keys(MPIS))("judges an MPI that %s", async (name) => {
    expect(await results.get(name)).toEqual(MPIS[name][1]);
  });

  test("never passes an MPI that closes at once, which looks like a half-close", async () => {
    await expect.poll(async () => (await leftAtOnce.case("MPI-03")).findings).toHaveLength(1);
    expect([TOO_SHORT, ["incomplete", ["warning timer.unseen Timer"]]]).toContainEqual(
      verdictIn(await leftAtOnce.case("MPI-03")),
    );
  });
});
