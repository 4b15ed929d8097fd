import type { Command } from "commander";
import { messageOf } from "../common/user-error.js";
import { CHOSEN } from "../http/allowed-hosts.js";
import { send } from "../http/client.js";
import type { SettingsInput } from "../server/settings.js";
import type { ProcessContext } from "../testers/runner/context.js";
import { type BindAction, EXIT } from "./exit.js";
import { withSettings } from "./options.js";
import { localUrl } from "./simulator.js";

const ANSWER_SECONDS = 3;

/** A dead server is exit code 1 here: Docker reserves 2. */
async function health(options: SettingsInput, { stdout, stderr }: ProcessContext): Promise<number> {
  const url = `${localUrl(options)}/healthz`;
  const { problem, said } = await send(url, CHOSEN, { seconds: ANSWER_SECONDS }).then(
    ({ status, body }) => ({
      problem: status !== 200 && `HTTP ${status} ${body.subarray(0, 500)}`,
      said: body.toString(),
    }),
    (cause) => ({ problem: messageOf(cause), said: "" }),
  );
  // A log that has its limit of runs still serves them, so it is healthy, and says why no new one can begin.
  if (problem) stderr.write(`${url} is not healthy: ${problem}\n`);
  else stdout.write(said.includes('"status":"full"') ? `full: ${JSON.parse(said).error}\n` : "ok\n");
  return problem ? EXIT.failed : EXIT.passed;
}

export function addHealth(program: Command, bind: BindAction): void {
  const command = program.command("health").description("Exit 0 if this machine's simulator can serve, and 1 if not");
  withSettings(command, ["host", "port", "publicUrl"]).action(bind(health));
}
