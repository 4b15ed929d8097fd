// Memory, searches and pages, as the log grows tenfold.
import { cpSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { alternate, hold, median, ratios, show } from "../figures.js";
import { expectIn, expectPassed, get, rateOf } from "../loads/connection.js";
import { CARD, MERCHANT, purchase, signedPurchase } from "../loads/v1.js";
import { memoryOf } from "../machine.js";
import { newFolder, startPit, stopAll } from "../servers.js";
import { SIZES } from "../sizes.js";

const RUN = "bench";
const [FEW, MANY] = [SIZES.smallLog, 10 * SIZES.smallLog];
const KEEP_ALL = ["--keep-attempts", String(2 * MANY)];
/** How much memory may grow and still count as flat. */
const FLAT = 1.1;
/** The oldest attempt, which a search that scans finds last. Its xid is too short, so it fails. */
const RARE = { run: "rare", card: "4012001036273338", merchant: "rare-merchant", xid: "cmFyZQ==" };

/** Each page by name, with its path and what it must hold. */
function pagesFor(rare, afterRare) {
  const search = (query, expected) => [`/search?${new URLSearchParams(query)}`, expected];
  const one = (query) => search(query, `/attempts/${rare.id}"`);
  const most = (query) => search(query, "MPI-09</");
  return {
    "The run's page": [`/runs/${RUN}`, " attempts"],
    "The run's report": [`/api/v1/runs/${RUN}`, '"verdict":"passed"'],
    "Search for one, by run": one({ run: RARE.run }),
    "Search for one, by case": one({ case: rare.case }),
    "Search for one, by verdict": one({ verdict: "failed" }),
    "Search for one, by card": one({ card: RARE.card }),
    "Search for one, by last four digits": one({ card: RARE.card.slice(-4) }),
    "Search for one, by merchant id": one({ merchant: RARE.merchant }),
    "Search for one, by part of a name": one({ merchant: "of rare" }),
    "Search for one, by xid": one({ xid: RARE.xid }),
    "Search for one, by time": one({ to: rare.startedAt }),
    "Search for most, by run and case": most({ run: RUN, case: "MPI-09" }),
    "Search for most, by verdict": most({ verdict: "passed" }),
    "Search for most, by card": most({ card: CARD }),
    "Search for most, by merchant": most({ merchant: MERCHANT }),
    "Search for most, by time": most({ from: afterRare }),
  };
}

/** Adds purchases, and gives the resident memory over the last quarter of `FEW`. */
async function fill({ url, pid }, count) {
  const [step, memory] = [FEW / 20, []];
  for (let made = 0; made < count; made += step) {
    await rateOf(url, step, signedPurchase(RUN));
    memory.push(memoryOf(pid).now);
  }
  return memory.slice(-5);
}

async function timeOf(url, expected) {
  const began = performance.now();
  expectIn(await get(url), expected);
  return performance.now() - began;
}

export async function measureGrowth() {
  const large = await startPit(KEEP_ALL);
  await rateOf(large.url, 1, (post) => purchase(post, RARE));
  const [rare] = JSON.parse(await get(`${large.url}/api/v1/attempts`)).attempts;
  await sleep(5);
  const pages = pagesFor(rare, new Date().toISOString());
  const few = await fill(large, FEW);
  // A copy of the idle log lets the two sizes take turns.
  const copy = newFolder();
  await sleep(1000);
  cpSync(large.data, join(copy, "data"), { recursive: true });
  const many = await fill(large, MANY - FEW);
  show(`Memory at ${FEW} purchases, MB`, few);
  show(`Memory at ${MANY} purchases, MB`, many);
  hold("Memory at its highest, MB", [memoryOf(large.pid).highest], "at most", 200);
  hold(`Memory at ${MANY}, against ${FEW}`, [median(many) / median(few)], "at most", FLAT);

  // Both are started anew, so that neither has the warmer compiler.
  await large.stop();
  const servers = [await startPit(KEEP_ALL, copy), await startPit(KEEP_ALL, large.folder)];
  await expectPassed(servers[0].url, RUN, FEW);
  await expectPassed(servers[1].url, RUN, MANY);
  for (const [name, [path, expected]] of Object.entries(pages)) {
    const [before, after] = servers.map(
      ({ url }) =>
        () =>
          timeOf(url + path, expected),
    );
    const times = await alternate(SIZES.requestsPerPage, { before, after });
    const both = [times.before, times.after].map((values) => median(values).toFixed(1)).join(" to ");
    hold(`${name}, ${both} ms`, [median(ratios(times.after, times.before))], "at most", 2);
  }
  await stopAll(servers);
}
