import { readFileSync } from "node:fs";
import { join } from "node:path";
import { mustRun, newFolder } from "./tools.js";

/** Variables with which an install takes this checkout's SQLite binary, instead of compiling one for minutes. */
export async function installVariables() {
  const [from, folder] = ["node_modules/better-sqlite3", newFolder()];
  const { version } = JSON.parse(readFileSync(join(from, "package.json"), "utf8"));
  const name = `better-sqlite3-v${version}-node-v${process.versions.modules}-${process.platform}-${process.arch}.tar.gz`;
  await mustRun("tar", ["-czf", join(folder, name), "-C", from, "build/Release/better_sqlite3.node"]);
  return {
    npm_config_better_sqlite3_local_prebuilds: folder,
    NODE_EXTRA_CA_CERTS: process.env.TEST_NPM_CA_CERTS || undefined,
    npm_config_prefer_offline: "true",
    npm_config_audit: "false",
    // More threads only compete with the other tests.
    UV_THREADPOOL_SIZE: "1",
    // What `npm test` and the test runner leave behind would steer the install.
    npm_config_local_prefix: undefined,
    NODE_ENV: undefined,
  };
}
