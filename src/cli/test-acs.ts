import { type Command, Option } from "commander";
import type { Browser } from "playwright-core";
import { hostOf } from "../common/urls.js";
import { UserError } from "../common/user-error.js";
import type { ApiClient } from "../http/api-client.js";
import type { ReportFormat } from "../reports/formats.js";
import type { AcsCase } from "../scenarios/v1/issuer/acs-case.js";
import { ACS_CASES } from "../scenarios/v1/issuer/acs-cases.js";
import { STRICT } from "../scenarios/v1/issuer/issuer-cards.js";
import { type Issuer, isRequiredOf } from "../scenarios/v1/issuer/need.js";
import { defaultOf, type OptionName, type SettingsInput } from "../server/settings.js";
import type { JudgedReport } from "../verdict/gate.js";
import { splitList } from "../verdict/selection.js";
import {
  httpUrl,
  mergeLists,
  printReport,
  type RemoteOptions,
  selectCases,
  withRemote,
  withSettings,
} from "./options.js";
import { freshRunName, progressPrinter, withSimulator } from "./simulator.js";

const OWN_SERVER = ["host", "port", "tlsPort", "publicUrl", "tlsNames", "certsDir", "dataDir"] satisfies OptionName[];

interface Options extends RemoteOptions, Pick<SettingsInput, (typeof OWN_SERVER)[number]> {
  acsUrl?: string;
  profile?: string;
  cases?: string;
  chromium?: string;
}

/** Another party's ACS is set up beforehand with the AHS's port and the CA to trust, so neither may be made up anew. */
function settingsFor(options: Options, acsUrl: string | undefined, cases: AcsCase[]): SettingsInput {
  const given = Object.fromEntries(OWN_SERVER.flatMap((name) => (options[name] ? [[name, options[name]]] : [])));
  if (!acsUrl) return given;
  const usual = (name: "port" | "tlsPort" | "certsDir"): object => ({ [name]: defaultOf(name) });
  const ports = cases.some(({ judges }) => judges === "PARes") ? { ...usual("port"), ...usual("tlsPort") } : {};
  return { ...ports, ...usual("certsDir"), ...given, allowAcs: [hostOf(acsUrl)] };
}

/** Only a case that does not bind this ACS may be skipped, and none may be left open. */
async function finalReport(api: ApiClient, run: string, cases: AcsCase[], format: ReportFormat): Promise<JudgedReport> {
  const ids = cases.map(({ id }) => id);
  const mustPass = (await api.report(run, {})).cases.filter(
    ({ id, required, verdict }) => ids.includes(id) && (required || verdict !== "skipped"),
  );
  return api.report(run, { require: mustPass.map(({ id }) => id).join() || "none", screenshots: format === "html" });
}

/** `required` means what binds this issuer. */
function choose(list: string, issuer: Issuer | undefined): { cases: AcsCase[]; named: AcsCase[] } {
  const all = ACS_CASES.map((each) => ({ ...each, required: issuer ? isRequiredOf(each, issuer) : each.required }));
  const cases = selectCases(list, all, "acs");
  const words = splitList(list.toUpperCase());
  return { cases, named: cases.filter(({ id }) => words.includes(id)) };
}

/** The released route serves a DS with no certificate, as programs written for it expect. */
async function builtInAcsUrl(api: ApiClient, cases: AcsCase[]): Promise<string> {
  const { builtInAcsUrl: url } = await api.json<{ builtInAcsUrl: string }>("/server");
  return cases.some(({ plan }) => plan === "acs-extra") ? url + STRICT : url;
}

async function testAcs(options: Options): Promise<void> {
  const [{ builtInProfile, issuerIn, loadProfile }, { needsBrowser, runAcsCases }, { findChromium, launchChromium }] =
    await Promise.all([
      import("../testers/acs/v1/unattended/profile.js"),
      import("../testers/acs/v1/unattended/run-cases.js"),
      import("../testers/browser/chromium.js"),
    ]);
  const { run = freshRunName("acs"), chromium, format } = options;
  const loaded = options.profile === undefined ? undefined : await loadProfile(options.profile);
  const { cases, named } = choose(options.cases ?? "all", loaded && issuerIn(loaded));
  const givenUrl = options.acsUrl ?? loaded?.acsUrl;
  const testing = withSimulator(options, settingsFor(options, givenUrl, cases), async (api, own) => {
    if (own && givenUrl) console.error(`The ACS must send its PATransReq to ${own.ahsUrl} or ${own.tlsUrl}/PIT/AHS.`);
    const acsUrl = givenUrl ?? (await builtInAcsUrl(api, cases));
    const profile = { ...(loaded ?? builtInProfile(acsUrl)), acsUrl };
    if (needsBrowser({ cases, named, profile })) findChromium(chromium);
    const print = progressPrinter(cases.length);
    let browser: Browser | undefined;
    await runAcsCases({
      api,
      run,
      profile,
      cases,
      named,
      browser: async () => (browser ??= await launchChromium(chromium)),
      onSettled: ({ id, title }, { verdict }) => print(id, `${verdict.padEnd(10)} ${title}`),
      onWaiting: (count) =>
        console.error(
          `Waiting up to ${profile.historySeconds} s for the PATransReq of ${count} ${count === 1 ? "case" : "cases"}.`,
        ),
    }).finally(() => browser?.close());
    printReport(await finalReport(api, run, cases, format), format);
  });
  await testing.catch((cause) => {
    if (!(cause instanceof UserError && cause.message.includes("it is in use"))) throw cause;
    throw new UserError(`${cause.message} If a simulator is running there, use it with --url.`);
  });
}

export function addTestAcs(program: Command): void {
  const command = program
    .command("test-acs")
    .description("Run the ACS cases unattended; with neither --acs-url nor --profile, against the built-in ACS")
    .option("--acs-url <url>", "Where the ACS takes a VEReq", httpUrl)
    .option("--profile <file>", "YAML or JSON: the ACS's URL, cards, roots, features, pages and commands")
    .option(
      "--cases <cases>",
      "all, required, a plan (acs, acs-extra) or ids, comma-separated (default: all, of the plan acs)",
      mergeLists,
    )
    .addOption(new Option("--chromium <path>", "The browser (default: the one on PATH)").env("PIT_CHROMIUM"));
  withSettings(
    withRemote(command, "The simulator (default: one of the command's own)", "The run (default: a new one)"),
    OWN_SERVER,
  ).action(testAcs);
}
