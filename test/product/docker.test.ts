// There may be no Docker engine, so the Dockerfile's steps are carried out in folders, with this machine's Node.
import { copyFileSync, cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { basename, join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { parse } from "yaml";
import { http } from "../support/client.js";
import { whenServing } from "../support/command.js";
import { FULL } from "../support/full.js";
import { field } from "../support/messages.js";
import { installVariables } from "../support/npm.js";
import { copyOfCerts, freePort, launch, mustRun, newFolder, run, UNPRIVILEGED } from "../support/tools.js";

const OWNER = `${UNPRIVILEGED.uid ?? process.getuid()}:${UNPRIVILEGED.gid ?? process.getgid()}`;
const CONTEXT = readFileSync(".dockerignore", "utf8").match(/(?<=^!).*/gm);
const stages = {};
let image;

const inside = ({ root }, text) => text.replace(/(?<=^|[ =])\/(?=app|data|certs|usr)/g, `${root}/`);

const STEPS = {
  WORKDIR(stage, path) {
    stage.cwd = inside(stage, path);
    mkdirSync(stage.cwd);
  },
  async COPY(stage, text) {
    const [, from, paths] = /^(?:--from=(\w+) )?(.*)/.exec(text);
    const [target, ...sources] = paths.split(" ").reverse();
    for (const source of sources) {
      if (!from) expect(CONTEXT).toContain(source.split("/")[0]);
      const destination = join(stage.cwd, target, target.endsWith("/") ? basename(source) : "");
      cpSync(from ? inside(stages[from], source) : source, destination, { recursive: true, verbatimSymlinks: true });
      // As from a clone made under umask 077.
      if (!from) await mustRun("chmod", ["-R", "go-rwx", destination]);
    }
  },
  RUN: (stage, command, env) =>
    mustRun("sh", ["-c", inside(stage, command).replace("node:node", OWNER)], { cwd: stage.cwd, env }),
  ENV(stage, pairs) {
    stage.env = Object.fromEntries(pairs.split(" ").map((pair) => inside(stage, pair).split("=")));
  },
};

/** A Node with shared libraries runs only from its own folder. One in root's home runs for the image's user only as a copy. */
async function provideNode(path) {
  const { code } = await run("sh", ["-c", '"$0" --version', process.execPath], { ...UNPRIVILEGED, cwd: "/" });
  (code === 0 ? symlinkSync : copyFileSync)(process.execPath, path);
}

beforeAll(async () => {
  const env = await installVariables();
  const text = readFileSync("Dockerfile", "utf8").replaceAll("\\\n", "");
  for (const block of text.split(/^FROM /m).filter((each) => each.startsWith("node:"))) {
    image = { root: newFolder() };
    stages[/ AS (\w+)/.exec(block)[1]] = image;
    mkdirSync(inside(image, "/usr/local/bin"), { recursive: true });
    for (const [, instruction, rest] of block.matchAll(/^([A-Z]+) (.*)/gm)) {
      image[instruction] = rest;
      await STEPS[instruction]?.(image, rest, env);
    }
  }
  await provideNode(inside(image, "/usr/local/bin/node"));
}, 900_000);
afterAll(() => {
  for (const { root } of Object.values(stages)) rmSync(root, { recursive: true });
});

async function container(variables) {
  // Here the server stays on loopback.
  const own = {
    PATH: inside(image, "/usr/local/bin"),
    PIT_HOST: "127.0.0.1",
    PIT_PORT: String(await freePort()),
    PIT_TLS_PORT: "0",
  };
  const options = { ...UNPRIVILEGED, cwd: image.cwd, env: { ...image.env, ...own, ...variables } };
  const [command, ...args] = [image.ENTRYPOINT, image.CMD].flatMap((list) => JSON.parse(list));
  const start = async () => {
    const server = await whenServing(launch(command, args, options));
    onTestFinished(() => server.stop());
    return server;
  };
  return { start, exec: ([program, ...rest]) => run(program, rest, options) };
}

test.runIf(FULL)("the image has production packages only, and runs as a user who is not root", () => {
  expect([image.USER, image.env.PIT_HOST, image.VOLUME]).toEqual(["node", "0.0.0.0", '["/data", "/certs"]']);
  for (const name of ["typescript", "vitest", "esbuild"])
    expect(existsSync(join(image.cwd, "node_modules", name))).toBe(false);
});

test.runIf(FULL)(
  "with the compose file's settings it serves, is healthy, passes a demo, and keeps its roots and log",
  async () => {
    const { environment, ports } = parse(readFileSync("docker-compose.yml", "utf8")).services.pit;
    expect(ports.filter((port) => !port.startsWith("127.0.0.1:"))).toEqual([]);
    const { PIT_TLS_NAMES } = environment;
    const { start, exec } = await container({ PIT_TLS_NAMES, PIT_TOKEN: "", PIT_ALLOW_CALLBACKS: "" });
    const healthCheck = JSON.parse(/\[.*\]/.exec(image.HEALTHCHECK)[0]);
    expect((await exec(healthCheck)).code).toBe(1);
    const first = await start();
    expect((await exec(healthCheck)).code).toBe(0);
    expect(readdirSync(image.env.PIT_CERTS_DIR)).toContain("tls-ca.pem");
    expect((await exec(["pit", "demo", "--url", first.url, "--run", "kept", "--cases", "MPI-07,MPI-09"])).code).toBe(0);
    const roots = (await http(`${first.url}/certs/signing-roots.pem`)).text;
    expect((await first.stop()).code).toBe(0);

    const second = await start();
    expect((await http(`${second.url}/certs/signing-roots.pem`)).text).toBe(roots);
    expect((await exec(["pit", "report", "--run", "kept", "--require", "MPI-09"])).code).toBe(0);
  },
);

test.runIf(FULL)("it has all that the built-in EMV ACS's cases need, where they need no browser", async () => {
  const { start, exec } = await container({});
  const { url } = await start();
  const played = await exec(["pit", "test-acs", "--protocol", "emv", "--url", url, "--cases", "EA-10,EA-42,EA-79"]);
  expect(played).toMatchObject({ code: 0, stdout: expect.stringContaining("Cases: 3 passed") });
});

test.runIf(FULL)("read-only certificates serve, even under a new name; a read-only log stops the start", async () => {
  const folders = { PIT_CERTS_DIR: copyOfCerts(), PIT_DATA_DIR: newFolder() };
  await mustRun("chown", ["-R", OWNER, folders.PIT_CERTS_DIR]);
  await (await (await container(folders)).start()).stop();
  await mustRun("chmod", ["-R", "a-w", ...Object.values(folders)]);
  onTestFinished(() => mustRun("chmod", ["-R", "u+w", ...Object.values(folders)]));

  await expect((await container(folders)).start()).rejects.toThrow(/pit.sqlite is read-only/);
  expect(readdirSync(folders.PIT_DATA_DIR)).toEqual(["pit.lock", "pit.spare", "pit.sqlite"]);
  const server = await (await container({ ...folders, PIT_DATA_DIR: newFolder(), PIT_TLS_NAMES: "new.name" })).start();
  const ca = readFileSync(join(folders.PIT_CERTS_DIR, "tls-ca.pem"));
  expect((await http(`${server.tlsUrl}/healthz`, { ca, servername: "new.name" })).status).toBe(200);
  expect(field((await server.tester().purchase()).pares, "status")).toBe("Y");
});
