// Brings a fresh clone to the point where it can serve or be tested. It runs before anything is installed,
// so it may use nothing but Node.
import { spawnSync } from "node:child_process";
import { chmodSync, existsSync, readdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";

const COMPILER = "node_modules/typescript/bin/tsc";
const ENTRY = "dist/pit.cjs";
const TEST_TOOLS = [
  { commands: ["xmlsec1"], debian: "xmlsec1", brew: "xmlsec1" },
  { commands: ["xmllint"], debian: "libxml2-utils", brew: "libxml2" },
  { commands: ["openssl"], debian: "openssl", brew: "openssl" },
  { commands: ["curl"], debian: "curl", brew: "curl" },
  { commands: ["nginx", "/usr/sbin/nginx"], debian: "nginx-light", brew: "nginx" },
  { commands: ["javac"], debian: "default-jdk-headless", brew: "openjdk" },
  {
    commands: [process.env.PIT_CHROMIUM, "chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"],
    debian: "chromium-headless-shell",
    brew: "chromium",
  },
];

function run(command, ...args) {
  // Standard output stays clean for `npm pack --json`.
  const { status } = spawnSync(command, args, {
    stdio: ["ignore", 2, 2],
    shell: process.platform === "win32" && command === "npm",
    env: { ...process.env, DEBIAN_FRONTEND: "noninteractive" },
  });
  if (status !== 0) process.exit(status ?? 1);
}

const modifiedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const isInstalled = (command) => command && spawnSync("sh", ["-c", 'command -v "$0"', command]).status === 0;

function installPackages() {
  const outdated = modifiedAt("package-lock.json") > modifiedAt("node_modules/.package-lock.json") + 1000;
  const isFirst = !existsSync(COMPILER);
  // npm prints nothing while it compiles, which looks like a hang.
  if (isFirst) console.error("Installing the packages. This takes a few minutes if SQLite has to be compiled.");
  if (isFirst || outdated) run("npm", isFirst ? "ci" : "install", "--include=dev");
}

function build() {
  rmSync("dist", { recursive: true, force: true });
  // On two cores its threads end no sooner, and take twice the CPU time.
  run(process.execPath, COMPILER, "--noEmitOnError", "--singleThreaded");
  run(process.execPath, "scripts/bundle.js");
  chmodSync(ENTRY, 0o755);
}

function buildIfOutdated() {
  const sources = readdirSync("src", { recursive: true }).map((file) => join("src", file));
  if (sources.some((file) => modifiedAt(file) > modifiedAt(ENTRY))) build();
}

function installTestTools() {
  const missing = TEST_TOOLS.filter((tool) => !tool.commands.some(isInstalled));
  if (missing.length === 0) return;
  const packages = missing.map((tool) => tool.debian);
  if (process.getuid?.() === 0 && isInstalled("apt-get")) {
    run("apt-get", "update");
    run("apt-get", "install", "--yes", "--no-install-recommends", ...packages);
    return;
  }
  console.error(`The tests need programs that are not on PATH. Install them, then run npm test again:
  Debian: sudo apt-get update && sudo apt-get install ${packages.join(" ")}
  macOS:  brew install ${missing.map((tool) => tool.brew).join(" ")}
PIT_CHROMIUM names a Chromium or Chrome that is installed elsewhere.`);
  process.exit(2);
}

const GOALS = {
  // npm calls this after every install, also one that left the compiler out.
  prepare: existsSync(COMPILER) && existsSync("src") ? [buildIfOutdated] : [],
  build: [installPackages, build],
  start: [installPackages, buildIfOutdated],
  test: [installTestTools, installPackages, build],
};
for (const step of GOALS[process.argv[2]]) step();
