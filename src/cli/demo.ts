import { isIP } from "node:net";
import { type Command, InvalidArgumentError, Option } from "commander";
import { VERSIONS, type Version } from "../protocol/v2/versions.js";
import type { CaseInfo } from "../scenarios/catalogue.js";
import type { SettingsInput } from "../server/settings.js";
import type { ProcessContext } from "../testers/runner/context.js";
import { freshRunName, type OwnServer, runTester } from "../testers/runner/runner.js";
import type { BindAction } from "./exit.js";
import { printReport, type RemoteOptions, selectCases, withRemote, withSettings } from "./options.js";
import { startOwnServer } from "./simulator.js";

/** The server notes an MPI's hang-up a moment after the MPI is done. */
const HANG_UP_SECONDS = 5;

interface DemoOptions extends RemoteOptions, Pick<SettingsInput, "scenarios" | "signature"> {
  cases?: string;
  emvVersion?: Version;
  callbackHost?: string;
}

function hostName(text: string): string {
  if (!isIP(text) && !/^[\w.-]+$/.test(text))
    throw new InvalidArgumentError("It must be a name or an address, with no port.");
  return text;
}

async function demo(options: DemoOptions, context: ProcessContext): Promise<number> {
  const { playDemo } = await import("../testers/merchant/demo-merchant.js");
  const { run = freshRunName("demo"), scenarios, signature, token } = options;
  const startServer = (): Promise<OwnServer> => startOwnServer({ scenarios, signature, token });
  const report = await runTester(context, { ...options, run, startServer }, async ({ api, progress, finalReport }) => {
    const { cases: all } = await api.json<{ cases: CaseInfo[] }>(`/cases?plan=all&run=${run}`);
    const cases = selectCases(
      options.cases ?? "all",
      all.filter(({ side }) => side === "mpi"),
      "mpi",
    );
    progress.start(cases.length);
    const setup = { api, run, version: options.emvVersion, callbackHost: options.callbackHost };
    await playDemo(setup, cases, ({ id }, what) => progress.caseDone(id, what));
    const played = cases.filter(({ emv }) => !emv?.browser);
    const wait = played.map(({ id }) => id).join();
    return finalReport(played, { requireOutcomes: true, wait, waitSeconds: HANG_UP_SECONDS });
  });
  return printReport(report, options.format, context.stdout);
}

export function addDemo(program: Command, bind: BindAction): void {
  const command = program.command("demo").description("Have the built-in merchant play cases");
  withSettings(withRemote(command, "The simulator (default: a throwaway one)", "The run (default: a new one)"), [
    "scenarios",
    "signature",
  ])
    .option("--cases <cases>", "Plans or ids, comma-separated; all and required refer to the plan mpi (default: all)")
    .addOption(
      new Option("--emv-version <version>", "The highest version that its 3DS Server speaks (default: 2.3.1)").choices(
        VERSIONS,
      ),
    )
    .option(
      "--callback-host <host>",
      "How the simulator reaches this machine with an RReq, if not by its address",
      hostName,
    )
    .action(bind(demo));
}
