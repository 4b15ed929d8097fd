import { resolve } from "node:path";
import { Tester } from "./client.js";
import { launch, newFolder, run, sharedCerts } from "./tools.js";

export const PIT = resolve("dist/pit.cjs");
export const pit = (args, options) => run(process.execPath, [PIT, ...args], options);

/** Waits for the banner of a launched `pit serve`. */
export async function whenServing({ child, output, ended }) {
  const [, url, tlsUrl] = await new Promise((resolveBanner, reject) => {
    child.stdout.on("data", () => {
      const banner = /listening on (\S+) and (\S+)\n[\s\S]*Test log/.exec(output.stdout);
      if (banner) resolveBanner(banner);
    });
    ended.then(({ stderr }) => reject(new Error(stderr)));
  });
  const stop = (signal = "SIGTERM") => {
    child.kill(signal);
    return ended;
  };
  return { url, tlsUrl, pid: child.pid, output, stop, tester: (name) => new Tester(url, name) };
}

/** The variables that give `pit serve` free ports and folders of its own. */
export const serveVariables = (more) => ({
  PIT_PORT: "0",
  PIT_TLS_PORT: "0",
  PIT_DATA_DIR: newFolder(),
  PIT_CERTS_DIR: sharedCerts(),
  ...more,
});

export const serve = (variables, ...flags) =>
  whenServing(launch(process.execPath, [PIT, "serve", ...flags], { env: serveVariables(variables) }));
