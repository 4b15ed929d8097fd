import { type Command, InvalidArgumentError } from "commander";
import { UserError } from "../common/user-error.js";
import { DEFAULT_RUN } from "../log/model.js";
import type { CaseInfo } from "../scenarios/catalogue.js";
import type { OptionName, SettingsInput } from "../server/settings.js";
import type { Driver } from "../testers/merchant/driver.js";
import { LONGEST_SETTLE_SECONDS } from "../testers/merchant/driver-report.js";
import { loadShopProfile, type ShopProfile } from "../testers/merchant/profile.js";
import { resultPrinter } from "../testers/merchant/progress.js";
import { runShopCases } from "../testers/merchant/run-cases.js";
import type { ProcessContext } from "../testers/runner/context.js";
import { type OwnServer, runTester, type Session } from "../testers/runner/runner.js";
import { type SaveScreenshot, screenshotFolder } from "../testers/runner/screenshots.js";
import type { JudgedReport } from "../verdict/gate.js";
import type { BindAction } from "./exit.js";
import {
  chromiumOption,
  mergeLists,
  printReport,
  type RemoteOptions,
  selectCases,
  withRemote,
  withSettings,
} from "./options.js";
import { requireSchemeRules } from "./scheme-rules.js";
import { givenSettings, isPortInUse, serveDefaults, startOwnServer, USE_URL } from "./simulator.js";

const OWN_SERVER = [
  ...["host", "port", "tlsPort", "publicUrl", "tlsNames", "certsDir", "dataDir"],
  ...["scenarios", "signature", "acsPage", "allowCallbacks", "callbackCa", "schemeRules"],
] as const satisfies OptionName[];

interface Options extends RemoteOptions, Pick<SettingsInput, (typeof OWN_SERVER)[number]> {
  exec?: string;
  profile?: string;
  cases?: string;
  parallel: number;
  settleSeconds: number;
  commandSeconds: number;
  screenshots?: string;
  trace: boolean;
  chromium?: string;
}

function numberFrom(least: number, most: number, form: RegExp = /^\d+(\.\d+)?$/): (text: string) => number {
  return (text) => {
    if (form.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`It must be a number from ${least} to ${most}.`);
  };
}

/** A shop is set up beforehand with the URLs and the roots, so both keep the defaults of `pit serve`. */
async function startServerFor(options: Options, { stderr }: ProcessContext): Promise<OwnServer> {
  const settings = {
    ...serveDefaults("port", "tlsPort", "certsDir"),
    ...givenSettings(options, [...OWN_SERVER, "token"]),
  };
  return startOwnServer(settings).catch((cause) => {
    if (!isPortInUse(cause) || options.profile || options.port || options.tlsPort) throw cause;
    // A command is told the URLs, so it may not need the usual ports.
    stderr.write(`The usual ports are in use, so free ones are taken. ${USE_URL}\n`);
    return startOwnServer({ ...settings, port: 0, tlsPort: 0 });
  });
}

async function startDriver(
  session: Session,
  options: Options,
  profile: ShopProfile | undefined,
  save: SaveScreenshot,
): Promise<Driver> {
  const { exec: command = "", commandSeconds: seconds } = options;
  if (!profile) {
    const { commandDriver } = await import("../testers/merchant/command-driver.js");
    const baseUrl = (session.ownServer && options.publicUrl?.replace(/\/+$/, "")) || session.api.url;
    return commandDriver(session, { command, seconds, baseUrl });
  }
  const { BrowserDriver } = await import("../testers/merchant/browser/driver.js");
  return new BrowserDriver(await session.browser(), {
    profile,
    save,
    simulatorUrl: session.api.url,
    keepsTraces: options.trace,
  });
}

async function testShop(session: Session, options: Options, profile: ShopProfile | undefined): Promise<JudgedReport> {
  const { api, run, progress } = session;
  await requireSchemeRules(api, run, options);
  const { parallel, settleSeconds } = options;
  const { cases: all } = await api.json<{ cases: CaseInfo[] }>(`/cases?plan=all&run=${run}`);
  const merchants = all.filter(({ side, isUnplayable }) => side === "mpi" && !isUnplayable);
  const cases = selectCases(options.cases ?? "required", merchants, "mpi");
  const [since, save] = [await api.mark(), screenshotFolder(options.screenshots)];
  const driver = await startDriver(session, options, profile, save);
  progress.note(`Playing ${cases.length} case(s) in the run ${run}, at ${api.url}.`);
  progress.start(cases.length);
  const onResult = resultPrinter(progress, save);
  const onReplay = ({ id }: CaseInfo): void =>
    progress.note(`${id} will be played once more, since the simulator was restarted or fell behind.`);
  const unplayable = await runShopCases(
    { api, run, since, driver, parallel, settleSeconds, onResult, onReplay },
    cases,
  );

  const required = cases.filter((each) => !unplayable.includes(each));
  const report = await session.finalReport(required, { since, strict: true });
  const outcomes = report.cases.filter(
    ({ id, outcomeChecked }) => outcomeChecked && cases.some((each) => each.id === id),
  );
  if (outcomes.length > 0 && outcomes.every(({ outcomeInferred }) => outcomeInferred))
    progress.note("No authorization came in any case. Does the shop's gateway call go to the acquirer URL?");
  return report;
}

async function testMerchant(options: Options, context: ProcessContext): Promise<number> {
  if (!options.exec?.trim() === !options.profile) throw new UserError("Give either --exec COMMAND or --profile FILE.");
  const profile = options.profile ? await loadShopProfile(options.profile) : undefined;
  const runner = { ...options, run: options.run ?? DEFAULT_RUN, startServer: () => startServerFor(options, context) };
  const report = await runTester(context, runner, (session) => testShop(session, options, profile));
  return printReport(report, options.format, context.stdout);
}

export function addTestMerchant(program: Command, bind: BindAction): void {
  const command = program
    .command("test-merchant")
    .description("Play cases against your own shop, by a command or in a browser, and judge what it does")
    .option("--exec <command>", "Shell command that makes one purchase with PIT_CARD")
    .option("--profile <file>", "YAML or JSON: the steps of the shop's checkout")
    .option("--cases <cases>", "required, all, plans or ids, comma-separated (default: required)", mergeLists)
    .option("--parallel <count>", "Cases to play at once", numberFrom(1, 64, /^\d+$/), 1)
    .option("--settle-seconds <seconds>", "Wait for a late authorization", numberFrom(0, LONGEST_SETTLE_SECONDS), 3)
    .option("--command-seconds <seconds>", "Time limit of each run of the command", numberFrom(0.1, 3600), 120)
    .option("--screenshots <folder>", "Where pictures and traces of failures go (default: a temporary folder)")
    .option("--no-trace", "Keep no Playwright trace of a failed case")
    .addOption(chromiumOption());
  withSettings(
    withRemote(
      command,
      "The simulator (default: one of the command's own)",
      "The run that the shop's URLs name (default: default)",
    ),
    [...OWN_SERVER],
  ).action(bind(testMerchant));
}
