// Whole purchases, against another build and against what one core can sign.
import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { alternate, forEachServer, hold, holdAgainstBaseline, median, ratios, show } from "../figures.js";
import { appChallenge } from "../loads/app.js";
import { expectNoFindings, expectPassed, get, openConnection, rateOf, XML } from "../loads/connection.js";
import { signedPurchase, vereq } from "../loads/v1.js";
import { browserChallenge, listenForResults } from "../loads/v2.js";
import { coresUsedBy, signingRate } from "../machine.js";
import { startBuilds, startPit, stopAll } from "../servers.js";
import { SIZES } from "../sizes.js";

const RUN = "bench";
const SILENT_CARD = "4012001036275556";

/** The builds take turns, and are then stopped. Gives the kB of log for each purchase. */
async function measure(name, builds, count, play) {
  for (const { url } of Object.values(builds)) await rateOf(url, SIZES.warmUpPurchases, play);
  const round = ({ pid, url }) => coresUsedBy(pid, () => rateOf(url, count, play));
  const rounds = await alternate(SIZES.rounds, { ...forEachServer(builds, round), signing: signingRate });
  const total = SIZES.warmUpPurchases + count * SIZES.rounds;
  for (const { url } of Object.values(builds)) await expectPassed(url, RUN, total);
  await expectNoFindings(builds.pit.url, RUN);
  await stopAll(builds);

  const [pit, baseline] = [rounds.pit, rounds.baseline].map((each) => each?.map(({ result }) => result));
  const coresOf = (part) => median(rounds.pit.map(({ cores }) => cores[part])).toFixed(2);
  const cores = Object.keys(rounds.pit[0].cores).map((part) => `${part} ${coresOf(part)}`);
  show(`${name} a second`, pit, `cores busy: ${cores.join(", ")}`);
  holdAgainstBaseline(name, { pit, baseline });
  show("RSA-2048 signatures a second, on one core", rounds.signing);
  show(`${name}, against the signing rate`, ratios(pit, rounds.signing));
  return builds.pit.logBytes() / total / 1000;
}

export async function measurePurchases() {
  const name = "Signed 1.0.2 purchases";
  const kB = await measure(name, await startBuilds(), SIZES.purchasesPerRound, signedPurchase(RUN));
  hold(`${name}, kB of log for each`, [kB], "at most", 12);
}

async function measureEmv(name, builds, playerFor) {
  const results = await listenForResults();
  const kB = await measure(name, builds, SIZES.challengesPerRound, await playerFor(results));
  results.close();
  show(`${name}, kB of log for each`, [kB]);
}

export async function measureChallenges() {
  await measureEmv("EMV challenges", await startBuilds(), (results) => browserChallenge(RUN, results));
}

export async function measureApp() {
  const pit = await startPit();
  await measureEmv("App challenges", { pit }, (results) => appChallenge(pit.url, RUN, results));
}

/** Leaves requests waiting on the silent DS of MPI-03 while `work` runs. */
async function besideWaiting(url, count, work) {
  const run = randomUUID();
  const connections = Array.from({ length: count }, () => openConnection(url));
  const requests = Promise.allSettled(
    connections.map(({ post }) => post(`/PIT/DS/${run}`, XML, vereq("1", SILENT_CARD))),
  );
  while (!(await get(`${url}/api/v1/runs/${run}`)).includes(`"attempts":${count},`)) await sleep(50);
  const result = await work();
  for (const { close } of connections) close();
  // The simulator logs each hang-up, which must not fall into the next round.
  await Promise.all([requests, sleep(500)]);
  return result;
}

export async function measureWaiting() {
  const { url, stop } = await startPit();
  const round = () => rateOf(url, SIZES.purchasesPerRound / 2, signedPurchase(RUN));
  await round();
  const count = SIZES.waitingRequests;
  const rates = await alternate(SIZES.rounds, { alone: round, beside: () => besideWaiting(url, count, round) });
  await stop();
  hold(`Purchases beside ${count} waiting requests, against none`, ratios(rates.beside, rates.alone), "at least", 0.9);
}
