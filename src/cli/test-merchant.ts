import { type Command, InvalidArgumentError, Option } from "commander";
import { UserError } from "../common/user-error.js";
import type { ApiClient } from "../http/api-client.js";
import { DEFAULT_RUN } from "../log/model.js";
import type { CaseInfo } from "../scenarios/catalogue.js";
import { defaultOf, type OptionName, type SettingsInput } from "../server/settings.js";
import type { SavePicture } from "../testers/merchant/browser/driver.js";
import type { Driver } from "../testers/merchant/driver.js";
import { LONGEST_SETTLE_SECONDS } from "../testers/merchant/ending.js";
import { pictureFolder } from "../testers/runner/screenshots.js";
import { loadShopProfile, type ShopProfile } from "../testers/merchant/profile.js";
import { playRound } from "../testers/merchant/round.js";
import type { JudgedReport } from "../verdict/gate.js";
import { EXIT } from "./exit.js";
import { resultPrinter } from "../testers/merchant/progress.js";
import { mergeLists, printReport, type RemoteOptions, selectCases, withRemote, withSettings } from "./options.js";
import { withSimulator } from "./simulator.js";

const OWN_SERVER = [
  ...["host", "port", "tlsPort", "publicUrl", "tlsNames", "certsDir", "dataDir"],
  ...["scenarios", "signature", "acsPage", "allowCallbacks", "callbackCa"],
] as const satisfies OptionName[];

interface Options extends RemoteOptions, Pick<SettingsInput, (typeof OWN_SERVER)[number]> {
  exec?: string;
  profile?: string;
  cases?: string;
  parallel: number;
  settleSeconds: number;
  commandSeconds: number;
  screenshots?: string;
  chromium?: string;
}

function numberFrom(least: number, most: number, form: RegExp = /^\d+(\.\d+)?$/): (text: string) => number {
  return (text) => {
    if (form.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`It must be a number from ${least} to ${most}.`);
  };
}

/** A shop is set up beforehand with the URLs and the roots, so neither may be made up anew. */
function settingsFor(options: Options): SettingsInput {
  const usual = (["port", "tlsPort", "certsDir"] as const).map((name) => [name, defaultOf(name)]);
  const given = OWN_SERVER.flatMap((name) => (options[name] ? [[name, options[name]]] : []));
  return Object.fromEntries([...usual, ...given]);
}

async function startDriver(
  api: ApiClient,
  options: Options,
  profile: ShopProfile | undefined,
  save: SavePicture,
): Promise<Driver> {
  const { exec: command = "", commandSeconds: seconds, run = DEFAULT_RUN } = options;
  if (!profile) {
    const { commandDriver } = await import("../testers/merchant/command-driver.js");
    const baseUrl = (!options.url && options.publicUrl?.replace(/\/+$/, "")) || api.url;
    return commandDriver(api, { command, seconds, baseUrl, run });
  }
  const { launchChromium } = await import("../testers/browser/chromium.js");
  const { BrowserDriver } = await import("../testers/merchant/browser/driver.js");
  return new BrowserDriver(await launchChromium(options.chromium), profile, save);
}

/** Only an optional case may be skipped. */
async function finalReport(api: ApiClient, options: Options, cases: CaseInfo[], since: number): Promise<JudgedReport> {
  const { run = DEFAULT_RUN, format } = options;
  const ids = new Set(cases.map(({ id }) => id));
  const played = (await api.report(run, { require: [...ids].join(), since })).cases.filter(({ id }) => ids.has(id));
  const outcomes = played.filter(({ outcomeChecked }) => outcomeChecked);
  if (outcomes.length > 0 && outcomes.every(({ outcomeInferred }) => outcomeInferred))
    console.error("No authorization came in any case. Does the shop's gateway call go to the acquirer URL?");
  const mustPass = played.filter(({ required, verdict }) => required || verdict !== "skipped");
  const require = mustPass.map(({ id }) => id).join() || "none";
  return api.report(run, { require, since, strict: true, screenshots: format === "html" });
}

async function judgeShop(api: ApiClient, options: Options, profile: ShopProfile | undefined): Promise<void> {
  const { run = DEFAULT_RUN, parallel, settleSeconds } = options;
  const { cases: all } = await api.json<{ cases: CaseInfo[] }>(`/cases?plan=all&run=${run}`);
  const merchants = all.filter(({ side, isUnplayable }) => side === "mpi" && !isUnplayable);
  const cases = selectCases(options.cases ?? "required", merchants, "mpi");
  const [since, save] = [await api.mark(), pictureFolder(options.screenshots)];
  const driver = await startDriver(api, options, profile, save);
  const interrupt = (): Promise<void> => driver.close().finally(() => process.exit(EXIT.couldNotRun));
  process.once("SIGINT", interrupt).once("SIGTERM", interrupt);
  console.error(`Playing ${cases.length} case(s) in the run ${run}, at ${api.url}.`);
  try {
    const onResult = resultPrinter(cases.length, save);
    await playRound({ api, run, since, driver, parallel, settleSeconds, onResult }, cases);
  } finally {
    await driver.close();
  }
  printReport(await finalReport(api, options, cases, since), options.format);
}

async function testMerchant(options: Options): Promise<void> {
  if (!options.exec?.trim() === !options.profile) throw new UserError("Give either --exec COMMAND or --profile FILE.");
  const profile = options.profile ? await loadShopProfile(options.profile) : undefined;
  const judgeWith = (settings: SettingsInput): Promise<void> =>
    withSimulator(options, settings, (api) => judgeShop(api, options, profile));
  await judgeWith(settingsFor(options)).catch((cause) => {
    if (!(cause instanceof UserError && cause.message.includes("it is in use"))) throw cause;
    const advice = "If a simulator is running there, use it with --url.";
    if (profile || options.port || options.tlsPort) throw new UserError(`${cause.message} ${advice}`);
    // A command is told the URLs, so it may not need the usual ports.
    console.error(`The usual ports are in use, so free ones are taken. ${advice}`);
    return judgeWith({ ...settingsFor(options), port: 0, tlsPort: 0 });
  });
}

export function addTestMerchant(program: Command): void {
  const command = program
    .command("test-merchant")
    .description("Play cases against your own shop, by a command or in a browser, and judge what it does")
    .option("--exec <command>", "Shell command that makes one purchase with PIT_CARD")
    .option("--profile <file>", "YAML or JSON: the steps of the shop's checkout")
    .option("--cases <cases>", "required, all, plans or ids, comma-separated (default: required)", mergeLists)
    .option("--parallel <count>", "Cases to play at once", numberFrom(1, 64, /^\d+$/), 1)
    .option("--settle-seconds <seconds>", "Wait for a late authorization", numberFrom(0, LONGEST_SETTLE_SECONDS), 3)
    .option("--command-seconds <seconds>", "Time limit of each run of the command", numberFrom(0.1, 3600), 120)
    .option("--screenshots <folder>", "Where pictures of failures go (default: a temporary folder)")
    .addOption(new Option("--chromium <path>", "The browser (default: the one on PATH)").env("PIT_CHROMIUM"));
  withSettings(
    withRemote(
      command,
      "The simulator (default: one of the command's own)",
      "The run that the shop's URLs name (default: default)",
    ),
    [...OWN_SERVER],
  ).action(testMerchant);
}
