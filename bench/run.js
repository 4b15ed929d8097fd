// npm run bench [-- --quick ROW…]. Exits 1 if a target is missed, and 2 on a wrong answer. docs/performance.md has the method.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { cpus } from "node:os";
import { measureAreq, measureVereq, measureWireMock } from "./rows/answers.js";
import { measureGrowth } from "./rows/growth.js";
import { measureApp, measureChallenges, measurePurchases, measureWaiting } from "./rows/purchases.js";
import { measureStart } from "./rows/start.js";
import { BASELINE, PIT } from "./servers.js";
import { IS_QUICK } from "./sizes.js";

const GIVE_UP_MINUTES = 40;
const ROWS = {
  start: { measure: measureStart },
  vereq: { measure: measureVereq, needs: ["wrk"] },
  areq: { measure: measureAreq, needs: ["wrk"] },
  wiremock: { measure: measureWireMock, needs: ["wrk", "java"] },
  purchases: { measure: measurePurchases },
  challenges: { measure: measureChallenges },
  app: { measure: measureApp },
  waiting: { measure: measureWaiting },
  growth: { measure: measureGrowth },
};

function giveUp(problem) {
  console.error(problem);
  process.exit(2);
}

for (const event of ["SIGINT", "SIGTERM", "uncaughtException"]) process.on(event, giveUp);
setTimeout(giveUp, GIVE_UP_MINUTES * 60_000, `Gave up after ${GIVE_UP_MINUTES} minutes.`).unref();

const named = process.argv.slice(2).filter((word) => word !== "--quick");
const chosen = named.length > 0 ? named : Object.keys(ROWS);
if (!chosen.every((name) => Object.hasOwn(ROWS, name))) giveUp(`The rows are ${Object.keys(ROWS).join(", ")}.`);
if (process.platform !== "linux") giveUp("The benchmark needs Linux, as it reads /proc.");
for (const command of [PIT, BASELINE]) {
  if (command && !existsSync(command)) giveUp(`There is no ${command}. Build that checkout first.`);
}
for (const name of chosen) {
  const missing = ROWS[name].needs?.find((command) => spawnSync(command, ["--version"]).error);
  if (missing) giveUp(`The row ${name} needs ${missing} on PATH.`);
}

console.log(`${PIT} on ${cpus().length} cores of ${cpus()[0].model}, Node ${process.version}`);
console.log(BASELINE ? `The baseline is ${BASELINE}` : "With no BENCH_BASELINE, no rate is judged.");
if (IS_QUICK) console.log("A quick run shows that the rows work. Its figures mean little, and no target is judged.");
for (const name of chosen) {
  console.log(`\n# ${name}, from ${process.uptime().toFixed()} s`);
  await ROWS[name].measure();
}
console.log(`\nDone in ${process.uptime().toFixed()} s.`);
