import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { PIT } from "../support/command.js";
import { examplesIn } from "../support/docs.js";
import { NOT_ENROLLED } from "../support/messages.js";
import { BAD_VEREQ, completePurchase } from "../support/purchases.js";
import { useSimulator } from "../support/simulator.js";
import { newFolder, run, xpath } from "../support/tools.js";

const simulator = useSimulator();
const [github, { "3ds": gitlab }] = examplesIn("docs/ci.md", "yaml").map(({ code }) => parse(code));

/** What each service runs after the shop's tests, however they ended. One case stands in for the required ones. */
const RECIPES = {
  GitHub: async ({ run: name }, cwd) => {
    const step = github.steps.find((each) => each.if === `\${{ !cancelled() }}` && each.run);
    const script = step.run
      .replaceAll("docker exec pit pit", `"${process.execPath}" "${PIT}"`)
      .replaceAll("--run ci", `--url ${simulator.url} --run ${name} --require MPI-04`);
    return run("bash", ["-e", "-c", script], { cwd });
  },
  GitLab: async ({ run: name }, cwd) => {
    expect([typeof gitlab.image, JSON.stringify(gitlab).includes("jq")]).toEqual(["string", false]);
    const url = gitlab.variables.REPORT.replace("http://pit:9080", simulator.url);
    const env = { REPORT: url.replace("/ci?", `/${name}?require=MPI-04&`) };
    const shell = (lines) => run("sh", ["-e", "-c", lines.join("\n")], { cwd, env });
    const { code } = await shell(gitlab.script.slice(gitlab.script.indexOf("./run-payment-tests") + 1));
    return { code, stdout: (await shell(gitlab.after_script)).stdout };
  },
};

test.each(Object.keys(RECIPES))("the %s recipe gates strictly, and shows the report either way", async (service) => {
  const [sound, retried] = [simulator.tester(), simulator.tester()];
  await retried.enrol(NOT_ENROLLED, BAD_VEREQ);
  const play = async (tester) => {
    const cwd = newFolder();
    await completePurchase(tester, NOT_ENROLLED);
    const { code, stdout } = await RECIPES[service](tester, cwd);
    return [code, /Result: \w+/.exec(stdout)?.[0], await xpath(readFileSync(join(cwd, "pit.xml")), "/*/@failures")];
  };
  expect(await Promise.all([sound, retried].map(play))).toEqual([
    [0, "Result: PASSED", "0"],
    [1, "Result: FAILED", "1"],
  ]);
});
