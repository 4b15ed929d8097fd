import { cpSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pitHere } from "./in-process.js";
import { launch, newFile, newFolder } from "./tools.js";

/** A report's cases by id, and the words of those that failed. */
function digest(report) {
  const failed = report.cases.filter(({ verdict }) => verdict === "failed");
  const wordsOf = ({ findings }) => findings.map(({ message, fix }) => `${message} ${fix}`).join("\n");
  return {
    report,
    cases: Object.fromEntries(report.cases.map((each) => [each.id, each])),
    failures: Object.fromEntries(failed.map((each) => [each.id, wordsOf(each)])),
  };
}

export async function testMerchant(simulator, run, flags, { by = pitHere, env } = {}) {
  const usual = ["--url", simulator.url, "--run", run, "--format", "json", "--settle-seconds", "0.2"];
  const ended = await by(["test-merchant", ...usual, "--screenshots", newFolder(), ...flags], { env });
  return { ...ended, ...digest(ended.stdout ? JSON.parse(ended.stdout) : { cases: [] }) };
}

/** A copy of the example shop in which each `[file, from, to]` is changed. */
function copyOfShop(patches) {
  const folder = newFolder();
  cpSync("examples/shop", folder, { recursive: true });
  symlinkSync(resolve("node_modules"), join(folder, "node_modules"));
  for (const [name, from, to] of patches) {
    const text = readFileSync(join(folder, name), "utf8");
    if (text.split(from).length !== 2) throw new Error(`${name} does not hold this exactly once: ${from}`);
    writeFileSync(join(folder, name), text.split(from).join(to));
  }
  return folder;
}

/** Opens such a copy, with a run of its own. `onTestFinished` is that of the test's context. */
export async function openExampleShop(simulator, { onTestFinished }, patches = []) {
  const [folder, tester] = [copyOfShop(patches), simulator.tester()];
  const { child, output, ended } = launch(process.execPath, [join(folder, "server.js")], {
    env: {
      PORT: "0",
      PIT_DS_URL: `${simulator.dsUrl}/${tester.run}`,
      PIT_EMV_DS_URL: `${simulator.emvDsUrl}/${tester.run}`,
      PIT_ACQUIRER_URL: `${simulator.acquirerUrl}/${tester.run}`,
      PIT_SIGNING_ROOTS: newFile(simulator.signingRoots),
    },
  });
  onTestFinished(() => void child.kill());
  const url = await new Promise((resolveUrl, reject) => {
    child.stdout.on("data", () => resolveUrl(/http\S+/.exec(output.stdout)[0]));
    ended.then(({ stderr }) => reject(new Error(stderr)));
  });
  const steps = readFileSync(join(folder, "profile.yaml"), "utf8").replaceAll("http://127.0.0.1:3000", url);
  const profile = newFile(steps, "profile.yaml");
  const command = `SHOP_URL=${url} "${process.execPath}" "${join(folder, "buy.js")}"`;
  const { run } = tester;
  const flags = { command: ["--exec", command, "--parallel", "4"], browser: ["--profile", profile, "--parallel", "2"] };
  return {
    tester,
    test: (driver, cases, options) => testMerchant(simulator, run, [...flags[driver], "--cases", cases], options),
  };
}
