// Starts each server that the benchmark measures, on loopback, and stops it again.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { veres } from "./messages.js";

const PEERS = ["wiremock@3.13.2", "mountebank@2.9.1"];
const PEERS_DIR = join(tmpdir(), "pit-bench-peers");
const HOST = "127.0.0.1";
const XML = { "content-type": "application/xml" };

/** The peers are installed outside the checkout, so that they are no dependency of the package. */
export function installPeers() {
  if (existsSync(join(PEERS_DIR, "node_modules", ".package-lock.json"))) return;
  const { status } = spawnSync("npm", ["install", "--prefix", PEERS_DIR, "--ignore-scripts", ...PEERS], {
    stdio: ["ignore", 2, 2],
  });
  if (status !== 0) throw new Error(`Cannot install ${PEERS.join(" and ")}.`);
}

async function freePort() {
  const server = createServer().listen(0, HOST);
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** `startMs` runs from the spawn to the first HTTP 200 on `readyPath`. */
async function launch(command, argsFor, readyPath, cwd) {
  const port = await freePort();
  const url = `http://${HOST}:${port}`;
  const began = performance.now();
  const child = spawn(command, argsFor(String(port)), { cwd, stdio: ["ignore", "ignore", "inherit"] });
  const exited = once(child, "exit");
  const kill = () => child.kill();
  process.once("exit", kill);
  while (!(await fetch(url + readyPath).catch(() => undefined))?.ok) {
    if (child.exitCode !== null || performance.now() - began > 60_000) throw new Error(`${command} did not start.`);
    await sleep(5);
  }
  const stop = async () => {
    process.off("exit", kill);
    kill();
    await exited;
  };
  return { url, pid: child.pid, startMs: performance.now() - began, stop };
}

export function startPit(folder, ...flags) {
  const folders = ["--data-dir", join(folder, "data"), "--certs-dir", join(folder, "certs")];
  const argsFor = (port) => ["dist/pit.cjs", "serve", "--port", port, "--tls-port", "0", ...folders, ...flags];
  return launch(process.execPath, argsFor, "/healthz");
}

export function startBareFastify() {
  return launch(process.execPath, (port) => ["bench/bare-fastify.js", port], "/");
}

/** It echoes the Message id, and keeps no journal. */
export function startWireMock(folder) {
  const build = join(PEERS_DIR, "node_modules", "wiremock", "build");
  const jar = join(build, readdirSync(build).find((name) => name.endsWith(".jar")) ?? "");
  const body = veres("{{xPath request.body '/ThreeDSecure/Message/@id'}}");
  const response = { status: 200, headers: XML, body, transformers: ["response-template"] };
  mkdirSync(join(folder, "mappings"));
  writeFileSync(join(folder, "mappings", "ds.json"), JSON.stringify({ request: { method: "POST" }, response }));
  const flags = ["--bind-address", HOST, "--root-dir", folder, "--no-request-journal", "--disable-request-logging"];
  return launch("java", (port) => ["-jar", jar, "--port", port, ...flags], "/__admin/health");
}

/** It gives a canned answer, and records the requests. */
export async function startMountebank(folder) {
  const bin = join(PEERS_DIR, "node_modules", "mountebank", "bin", "mb");
  const flags = ["--host", HOST, "--localOnly", "--nologfile", "--loglevel", "error"];
  const admin = await launch(process.execPath, (port) => [bin, "--port", port, ...flags], "/imposters", folder);
  const port = await freePort();
  const stubs = [{ responses: [{ is: { headers: XML, body: veres("bench") } }] }];
  const imposter = { protocol: "http", host: HOST, port, recordRequests: true, stubs };
  await fetch(`${admin.url}/imposters`, { method: "POST", body: JSON.stringify(imposter) });
  return { ...admin, url: `http://${HOST}:${port}` };
}
