import { chmodSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { PIT, serveVariables } from "../support/command.js";
import { examplesIn } from "../support/docs.js";
import { newFolder, run, xpath } from "../support/tools.js";

const [github, { "3ds": gitlab }] = examplesIn("docs/ci.md", "yaml").map(({ code }) => parse(code));
const COMMAND = github.steps.find((step) => step.run?.includes("test-merchant")).run;

/** A job's folder after the recipe's first steps. Two cases stand in for the plans. */
async function playRecipe(script) {
  const cwd = newFolder();
  mkdirSync(join(cwd, "pit/dist"), { recursive: true });
  symlinkSync(PIT, join(cwd, "pit/dist/pit.cjs"));
  writeFileSync(join(cwd, "buy-once"), `#!/bin/sh\n${script}\n`);
  chmodSync(join(cwd, "buy-once"), 0o755);
  const command = COMMAND.replace("emv-required,shop-required", "SH-01,SH-20 --settle-seconds 0");
  const { code } = await run("sh", ["-e", "-c", command], { cwd, env: serveVariables() });
  return [code, await xpath(readFileSync(join(cwd, "pit.xml")), "concat(/*/@failures, ' ', /*/@skipped)")];
}

test("both recipes run one command, which gates the job and leaves JUnit either way", async () => {
  expect([gitlab.script, COMMAND]).toEqual([[COMMAND], expect.stringContaining("emv-required,shop-required")]);
  const buy = `node "${resolve("examples/shop/buy.js")}"`;
  expect(await Promise.all([buy, `${buy} | sed s/failure/success/`].map(playRecipe))).toEqual([
    [0, "0 1"],
    [1, "1 1"],
  ]);
});
