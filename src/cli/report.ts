import type { Command } from "commander";
import type { ReportOptions } from "../http/api-client.js";
import { DEFAULT_RUN } from "../log/model.js";
import type { ProcessContext } from "../testers/runner/context.js";
import { connect } from "../testers/runner/runner.js";
import type { BindAction } from "./exit.js";
import { mergeLists, printReport, type RemoteOptions, withRemote } from "./options.js";
import { localUrl } from "./simulator.js";

async function report(options: RemoteOptions & ReportOptions, { env, stdout }: ProcessContext): Promise<number> {
  const { PIT_HOST: host, PIT_PORT: port } = env;
  const { url = localUrl({ host, port }), run = DEFAULT_RUN, format } = options;
  const { require, requireOutcomes, strict, wait, waitSeconds } = options;
  const asked = { require, requireOutcomes, strict, wait, waitSeconds, screenshots: format === "html" || undefined };
  return printReport(await connect(url, options).report(run, asked), format, stdout);
}

export function addReport(program: Command, bind: BindAction): void {
  const command = program.command("report").description("Print a run's report, and exit 1 unless it passes");
  withRemote(command, "The simulator (default: this machine's, by PIT_HOST and PIT_PORT)", "The run (default: default)")
    .option(
      "--require <cases>",
      "Cases that must have passed: required, all, none, a plan, a plan with -required, or ids (default: required)",
      mergeLists,
    )
    .option("--require-outcomes", "Each required case must also have a reported outcome")
    .option("--strict", "For CI: no attempt may have failed, and each must be finished and have its outcome")
    .option("--wait <cases>", "First wait for these case ids to finish", mergeLists)
    .option("--wait-seconds <seconds>", "Time limit of --wait, up to 300 (default: 30)", Number)
    .action(bind(report));
}
