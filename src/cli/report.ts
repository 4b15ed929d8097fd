import type { Command } from "commander";
import { DEFAULT_RUN } from "../log/model.js";
import type { ReportOptions } from "../wire/api-client.js";
import { printReport, type RemoteOptions, withRemote } from "./options.js";
import { connect, localUrl } from "./remote.js";

async function report(options: RemoteOptions & ReportOptions): Promise<void> {
  const { PIT_HOST: host, PIT_PORT: port } = process.env;
  const { url = localUrl({ host, port }), run = DEFAULT_RUN, require, requireOutcomes, wait, waitSeconds } = options;
  printReport(await connect(url, options).report(run, { require, requireOutcomes, wait, waitSeconds }), options.format);
}

export function addReport(program: Command): void {
  const command = program.command("report").description("Print a run's report, and exit 1 unless it passes");
  withRemote(command, "The simulator (default: this machine's, by PIT_HOST and PIT_PORT)", "The run (default: default)")
    .option("--require <cases>", "Cases that must have passed: required, acs-required, all, none or ids", "required")
    .option("--require-outcomes", "Their outcomes must have been reported too")
    .option("--wait <cases>", "First wait for these case ids to finish")
    .option("--wait-seconds <seconds>", "The longest wait, up to 300 (default: 30)", Number)
    .action(report);
}
