import { cpSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { http } from "./client.js";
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

const certificates = new WeakMap();

/** The files with which a shop takes RReqs over HTTPS. One key serves all shops of a simulator. */
function tlsFilesOf(simulator) {
  const fetchFiles = async () => ({
    PIT_TLS_CERT: newFile(
      (await simulator.tester().api("/certificates", { purpose: "server", hosts: ["127.0.0.1"] })).text,
    ),
    PIT_TLS_CA: newFile((await http(`${simulator.url}/certs/tls-ca.pem`)).text),
  });
  if (!certificates.has(simulator)) certificates.set(simulator, fetchFiles());
  return certificates.get(simulator);
}

/** Opens such a copy, with a run of its own. `onTestFinished` is that of the test's context. */
export async function openExampleShop(simulator, { onTestFinished }, patches = [], env = {}) {
  const [folder, tester] = [copyOfShop(patches), simulator.tester()];
  const { child, output, ended } = launch(process.execPath, [join(folder, "server.js")], {
    env: {
      PORT: "0",
      PIT_DS_URL: `${simulator.dsUrl}/${tester.run}`,
      PIT_EMV_DS_URL: `${simulator.emvDsUrl}/${tester.run}`,
      PIT_ACQUIRER_URL: `${simulator.acquirerUrl}/${tester.run}`,
      PIT_SIGNING_ROOTS: newFile(simulator.signingRoots),
      ...(await tlsFilesOf(simulator)),
      ...env,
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
    url,
    test: (driver, cases, { more = [], ...options } = {}) =>
      testMerchant(simulator, run, [...flags[driver], "--cases", cases, ...more], options),
  };
}

/**
 * Plays a row of a matrix: a copy of the shop with `patches`. `fails` and `warns` have the words that each case's errors
 * or warnings must hold. The cases that only warn must pass, and those of `passes` must do so with no warning.
 */
export async function playRow(simulator, context, driver, { patches, fails = {}, warns = {}, passes = [], scenarios }) {
  const shop = await openExampleShop(simulator, context, patches);
  if (scenarios) await shop.tester.api(`${shop.tester.runPath}/scenarios`, { emvScenarios: scenarios }, "PUT");
  const ids = [...Object.keys(fails), ...Object.keys(warns), ...passes];
  const { code, cases, stderr } = await shop.test(driver, ids.join());
  const wordsOf = (id, severity) =>
    cases[id]?.findings.flatMap((each) => (each.severity === severity ? `${each.message} ${each.fix}` : [])).join("\n");
  const { expect } = context;
  const seen = ids.map((id) => [
    id,
    cases[id]?.verdict ?? stderr,
    wordsOf(id, "error"),
    fails[id] ? "" : wordsOf(id, "warning"),
  ]);
  const matching = (words) => (words ? expect.stringMatching(words) : "");
  expect(seen).toEqual(
    ids.map((id) => [id, fails[id] ? "failed" : "passed", matching(fails[id]), matching(warns[id])]),
  );
  expect(code).toBe(Object.keys(fails).length > 0 ? 1 : 0);
  return { cases, stderr };
}

/** The shop finds its order by a cookie that `POST /pay` sets. */
export const WITH_COOKIE = [
  ["shop.js", '"POST /pay"({ form, request }) {', '"POST /pay"({ form, request, response }) {'],
  [
    "shop.js",
    "    return begin(order);",
    '    response.setHeader("set-cookie", "order=" + order.id + "; SameSite=Lax");\n    return begin(order);',
  ],
  [
    "shop.js",
    "route({ request, form })",
    "route({ request, response, form, session: orders.get(request.headers.cookie?.slice(6)) })",
  ],
];
