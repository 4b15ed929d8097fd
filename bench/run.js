// npm run bench [-- vereq start purchases waiting]. Exits 1 if a target is missed. docs/performance.md has the method.
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, statSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { leaveWaiting, purchases, RUN, signingRate, vereqRate } from "./load.js";
import { installPeers, startBareFastify, startMountebank, startPit, startWireMock } from "./servers.js";

const WARM_UP_SECONDS = 45;
const ROUND_SECONDS = 3;
const ROUNDS = 7;
const PURCHASE_ROUND = 5000;
const STARTS = 15;
const [FEW, MANY] = [20_000, 200_000];
/** How much memory may grow from FEW to MANY purchases and still count as flat. */
const FLAT = 1.1;

const scratch = mkdtempSync(join(tmpdir(), "pit-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true, maxRetries: 3 }));
process.on("SIGINT", () => process.exit(2));

const newFolder = () => mkdtempSync(join(scratch, "server-"));
const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
const show = (name, value, unit) => console.log(`${name.padEnd(58)} ${value.toFixed(value < 100 ? 2 : 0)} ${unit}`);

function hold(name, value, relation, target) {
  const isMet = relation === "at least" ? value >= target : value <= target;
  show(name, value, `(target: ${relation} ${target}) ${isMet ? "met" : "MISSED"}`);
  if (!isMet) process.exitCode = 1;
}

async function repeat(times, measure) {
  const values = [];
  while (values.length < times) values.push(await measure());
  return values;
}

/** They take turns, so that a slow spell of the machine falls on all. */
async function compareVereq(state, servers) {
  const rounds = await repeat(ROUNDS, async () => {
    const rates = [];
    for (const { url, folder } of servers) rates.push(await vereqRate(url, folder, ROUND_SECONDS));
    return rates;
  });
  const [bare, wiremock, mountebank, ours] = servers.map(({ name }, index) => {
    const rates = rounds.map((round) => round[index]);
    const range = `${Math.min(...rates).toFixed()} to ${Math.max(...rates).toFixed()}`;
    show(`VEReq, ${state}, ${name}`, median(rates), `a second (${range})`);
    return median(rates);
  });
  hold(`VEReq, ${state}, against bare Fastify`, ours / bare, "at least", 0.25);
  hold(`VEReq, ${state}, against the faster stub server`, ours / Math.max(wiremock, mountebank), "at least", 1.5);
}

/** Twice, because Java takes a minute of load to reach its full speed. */
async function measureVereq() {
  const starters = {
    "bare Fastify": startBareFastify,
    WireMock: startWireMock,
    mountebank: startMountebank,
    "PIT Simulator": startPit,
  };
  const servers = [];
  for (const [name, start] of Object.entries(starters)) {
    const folder = newFolder();
    servers.push({ name, folder, ...(await start(folder)) });
  }
  await compareVereq("fresh", servers);
  for (const { url, folder } of servers) await vereqRate(url, folder, WARM_UP_SECONDS);
  await compareVereq("warm", servers);
  await Promise.all(servers.map(({ stop }) => stop()));
}

async function measureStart() {
  const timeStart = async (start, folder) => {
    const { startMs, stop } = await start(folder);
    await stop();
    return startMs;
  };
  hold(
    "First start, the slowest of 3, in ms",
    Math.max(...(await repeat(3, () => timeStart(startPit, newFolder())))),
    "at most",
    5000,
  );
  const folder = newFolder();
  await timeStart(startPit, folder);
  const pairs = await repeat(STARTS, async () => [
    await timeStart(startPit, folder),
    await timeStart(startMountebank, folder),
  ]);
  const [ours, theirs] = [0, 1].map((side) => median(pairs.map((pair) => pair[side])));
  show("Start, PIT Simulator", ours, "ms");
  show("Start, mountebank", theirs, "ms");
  hold("Start against mountebank", ours / theirs, "at most", 1);
}

async function timePage(url, mustHold) {
  const times = await repeat(101, async () => {
    const began = performance.now();
    if (!(await (await fetch(url)).text()).includes(mustHold)) throw new Error(`${url} lacks "${mustHold}".`);
    return performance.now() - began;
  });
  return median(times);
}

async function measurePurchases() {
  const folder = newFolder();
  const { url, pid, stop } = await startPit(folder, "--keep-attempts", String(MANY));
  const memory = [];
  const readMemory = () => memory.push(Number(execFileSync("ps", ["-o", "rss=", "-p", String(pid)])) * 1.024e-3);
  const sampler = setInterval(readMemory, 2000);
  const [rounds, stages] = [[], []];
  for (let total = PURCHASE_ROUND; total <= MANY; total += PURCHASE_ROUND) {
    rounds.push({ ...(await purchases(url, PURCHASE_ROUND)), signing: signingRate(1) });
    if (total !== FEW && total !== MANY) continue;
    const stage = { memory: median(memory.slice(-7)) };
    stage.pages = {
      "Run page": await timePage(`${url}/runs/${RUN}`, `${total} attempts`),
      Report: await timePage(`${url}/api/v1/runs/${RUN}`, `"attempts":${total}`),
      "Search by xid": await timePage(`${url}/search?${new URLSearchParams({ xid: rounds[0].xid })}`, "MPI-09"),
    };
    stages.push(stage);
    show(`Memory at ${total}`, stage.memory, "MB");
    for (const [name, time] of Object.entries(stage.pages)) show(`${name} at ${total}`, time, "ms");
  }
  clearInterval(sampler);
  await stop();
  const [few, many] = stages;
  const [rate, signing] = ["rate", "signing"].map((name) => median(rounds.map((round) => round[name])));
  show("Log for each purchase", statSync(join(folder, "data", "pit.sqlite")).size / MANY / 1000, "kB");
  show("Purchases", rate, "a second");
  show("RSA-2048 signatures on one core", signing, "a second");
  hold("Purchases against the signing rate", rate / signing, "at least", 0.5);
  hold("Memory at its highest, in MB", Math.max(...memory), "at most", 200);
  hold(`Memory at ${MANY} against ${FEW}`, many.memory / few.memory, "at most", FLAT);
  for (const name of Object.keys(few.pages))
    hold(`${name} at ${MANY} against ${FEW}`, many.pages[name] / few.pages[name], "at most", 2);
}

async function measureWaiting() {
  const { url, stop } = await startPit(newFolder());
  await purchases(url, PURCHASE_ROUND);
  const ratios = await repeat(ROUNDS, async () => {
    const alone = await purchases(url, 1500);
    const hangUp = await leaveWaiting(url, 1000);
    const beside = await purchases(url, 1500);
    await hangUp();
    return beside.rate / alone.rate;
  });
  await stop();
  hold("Purchases beside 1000 waiting requests, against none", median(ratios), "at least", 0.9);
}

const PARTS = { vereq: measureVereq, start: measureStart, purchases: measurePurchases, waiting: measureWaiting };
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
const missing = ["wrk", "java"].filter((command) => spawnSync(command, ["--version"]).error);
if (missing.length > 0 || !chosen.every((name) => name in PARTS)) {
  console.error(`The benchmark needs wrk and java on PATH, and its parts are ${Object.keys(PARTS).join(", ")}.`);
  process.exit(2);
}
installPeers();
console.log(`${cpus().length} cores of ${cpus()[0].model}, Node ${process.version}`);
for (const name of chosen) await PARTS[name]();
