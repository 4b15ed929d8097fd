import { cpSync, existsSync, readdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { http } from "../support/client.js";
import { serveVariables, whenServing } from "../support/command.js";
import { examplesIn } from "../support/docs.js";
import { FULL } from "../support/full.js";
import { installVariables } from "../support/npm.js";
import { launch, mustRun, newFolder } from "../support/tools.js";

let env;
let clone;
let cwd;

beforeAll(async () => {
  env = await installVariables();
  clone = newFolder();
  const files = await mustRun("git", ["ls-files", "--cached", "--others", "--exclude-standard"]);
  for (const file of files.split("\n").filter((each) => existsSync(each))) cpSync(file, join(clone, file));
  const commit = "git init -q && git add -A && git -c user.name=test -c user.email=test@example.com commit -qm test";
  await mustRun("sh", ["-c", commit], { cwd: clone });
  cwd = newFolder();
});
afterAll(() => rmSync(cwd, { recursive: true }));

async function packed() {
  const folder = newFolder();
  await mustRun("git", ["clone", "-q", clone, folder]);
  symlinkSync(resolve("node_modules"), join(folder, "node_modules"));
  // An old lock file tells the build that the linked packages are current.
  await mustRun("touch", ["-t", "200001010000", join(folder, "package-lock.json")]);
  await mustRun("npm", ["pack"], { cwd: folder, env });
  return join(
    folder,
    readdirSync(folder).find((name) => name.endsWith(".tgz")),
  );
}

test.runIf(FULL).each([
  ["npm pack", packed],
  ["a git URL", () => `git+file://${clone}`],
])("installed from %s, the command and the library work", { timeout: 900_000 }, async (_, source) => {
  // The second install finds the dependencies of the first, and nothing of the package itself.
  for (const path of ["node_modules/pit-simulator", "node_modules/.bin/pit", "package-lock.json"])
    rmSync(join(cwd, path), { recursive: true, force: true });
  writeFileSync(join(cwd, "package.json"), '{"type": "module", "allowScripts": {"better-sqlite3": true}}');
  await mustRun("npm", ["install", await source()], { cwd, env });
  const pit = join(cwd, "node_modules/.bin/pit");

  const firstStart = serveVariables({ PIT_CERTS_DIR: newFolder() });
  const server = await whenServing(launch(pit, ["serve"], { cwd, env: firstStart }));
  onTestFinished(() => server.stop());
  expect(readdirSync(firstStart.PIT_CERTS_DIR)).toContain("tls-ca.pem");
  for (const path of ["/", "/assets/pit.css", "/api/v1/openapi.json"])
    expect((await http(server.url + path)).status).toBe(200);
  const demo = ["demo", "--url", server.url, "--cases", "MPI-07,MPI-09,EMV-20,EMV-71"];
  expect(await mustRun(pit, demo, { cwd })).toContain("Result: PASSED");
  const buy = `"${process.execPath}" node_modules/pit-simulator/examples/shop/buy.js`;
  const shop = await mustRun(pit, ["test-merchant", "--url", server.url, "--exec", buy, "--cases", "SH-03"], { cwd });
  expect(shop).toMatch(/passed +SH-03.*Result: PASSED/s);
  const testAcs = ["test-acs", "--protocol", "emv", "--url", server.url, "--run", "issuer", "--cases", "EA-10,EA-32"];
  expect(await mustRun(pit, testAcs, { cwd })).toMatch(/passed +EA-10.*passed +EA-32.*Result: PASSED/s);

  const [example] = examplesIn("docs/library.md", "js");
  writeFileSync(join(cwd, "example.js"), example.code);
  expect(await mustRun(process.execPath, ["example.js"], { cwd })).toBe(example.output);

  const typed = `import { startSimulator } from "pit-simulator";
    const passed: boolean = (await (await startSimulator({ acsPage: "auto" })).report()).gate.passed;
    // @ts-expect-error
    await startSimulator({ acsPage: passed });`;
  writeFileSync(join(cwd, "typed.ts"), typed);
  await mustRun(
    resolve("node_modules/.bin/tsc"),
    ["--noEmit", "--strict", "--skipLibCheck", "--module", "nodenext", "typed.ts"],
    { cwd },
  );
});
