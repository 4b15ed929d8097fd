// Starts each server that the benchmark measures, on loopback, and stops it again.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

const commandOf = (checkout) => resolve(checkout, "dist/pit.cjs");
/** BENCH_BUILD names another checkout, already built, to measure in place of this one. */
export const PIT = commandOf(process.env.BENCH_BUILD || ".");
/** BENCH_BASELINE names a checkout, already built, to compare with. */
export const BASELINE = process.env.BENCH_BASELINE && commandOf(process.env.BENCH_BASELINE);
const PEERS = { wiremock: "3.13.2", mountebank: "2.9.1" };
const HOST = "127.0.0.1";

const scratch = mkdtempSync(join(tmpdir(), "pit-bench-"));
const children = new Set();
process.on("exit", () => {
  for (const child of children) child.kill("SIGKILL");
  rmSync(scratch, { recursive: true, force: true, maxRetries: 3 });
});

export const newFolder = () => mkdtempSync(join(scratch, "server-"));

/** A peer is installed outside the checkout, so that it is no dependency of the package. Gives its folder. */
function installed(name) {
  const prefix = join(tmpdir(), `pit-bench-${name}-${PEERS[name]}`);
  if (!existsSync(join(prefix, "node_modules", ".package-lock.json"))) {
    const args = ["install", "--prefix", prefix, "--ignore-scripts", `${name}@${PEERS[name]}`];
    if (spawnSync("npm", args, { stdio: ["ignore", 2, 2] }).status !== 0) throw new Error(`Cannot install ${name}.`);
  }
  return join(prefix, "node_modules", name);
}

async function freePort() {
  const server = createServer().listen(0, HOST);
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** `startMs` runs from the spawn to the first HTTP 200 on `readyPath`. */
async function launch(command, argsFor, readyPath, folder = newFolder()) {
  const port = await freePort();
  const url = `http://${HOST}:${port}`;
  // A variable such as PIT_HOST or PIT_TOKEN would change what is measured.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("PIT_")));
  const began = performance.now();
  const child = spawn(command, argsFor(String(port)), { cwd: folder, env, stdio: ["ignore", "ignore", "inherit"] });
  children.add(child);
  const exited = once(child, "exit").then(() => children.delete(child));
  while (!(await fetch(url + readyPath).catch(() => undefined))?.ok) {
    if (child.exitCode !== null || performance.now() - began > 60_000) throw new Error(`${command} did not start.`);
    await sleep(5);
  }
  const stop = () => {
    child.kill();
    return exited;
  };
  return { url, folder, pid: child.pid, startMs: performance.now() - began, stop };
}

async function serve(command, flags, folder) {
  const argsFor = (port) => [command, "serve", "--port", port, "--tls-port", "0", ...flags];
  const pit = await launch(process.execPath, argsFor, "/healthz", folder);
  const data = join(pit.folder, "data");
  const logBytes = () => readdirSync(data).reduce((sum, file) => sum + statSync(join(data, file)).size, 0);
  return { ...pit, data, logBytes };
}

/** Its log is in `data` under its folder. All share one set of certificates, unless the flags name another. */
export const startPit = (flags = [], folder = undefined) =>
  serve(PIT, ["--certs-dir", join(scratch, "certs"), ...flags], folder);

/** The simulator as `pit`, and as `baseline` the build to compare it with, if one is named. */
export async function startBuilds() {
  if (!BASELINE) return { pit: await startPit() };
  // Another release may keep other certificates.
  const flags = ["--certs-dir", join(scratch, "baseline-certs")];
  const [pit, baseline] = await Promise.all([startPit(), serve(BASELINE, flags)]);
  return { pit, baseline };
}

export const stopAll = (servers) => Promise.all(Object.values(servers).map(({ stop }) => stop()));

export function startBareFastify() {
  return launch(process.execPath, (port) => [join(import.meta.dirname, "bare-fastify.js"), port], "/");
}

export function startWireMock(mappings, ...flags) {
  const [build, folder] = [join(installed("wiremock"), "build"), newFolder()];
  const jar = join(build, readdirSync(build).find((name) => name.endsWith(".jar")) ?? "");
  mkdirSync(join(folder, "mappings"));
  writeFileSync(join(folder, "mappings", "ds.json"), JSON.stringify({ mappings }));
  const own = ["--bind-address", HOST, "--disable-request-logging", ...flags];
  return launch("java", (port) => ["-jar", jar, "--port", port, ...own], "/__admin/health", folder);
}

export function startMountebank() {
  const bin = join(installed("mountebank"), "bin", "mb");
  const flags = ["--host", HOST, "--localOnly", "--nologfile", "--loglevel", "error"];
  return launch(process.execPath, (port) => [bin, "--port", port, ...flags], "/imposters");
}
