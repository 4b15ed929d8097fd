import { type Command, Option } from "commander";
import * as z from "zod";
import { parseConfig, readUserFile } from "../common/config-file.js";
import type { ApiClient } from "../http/api-client.js";
import type { AcsCase } from "../scenarios/v1/issuer/acs-case.js";
import { ACS_CASES } from "../scenarios/v1/issuer/acs-cases.js";
import { STRICT } from "../scenarios/v1/issuer/issuer-cards.js";
import { type Issuer, isRequiredOf } from "../scenarios/v1/issuer/need.js";
import { findChromium } from "../testers/browser/chromium.js";
import type { ProcessContext } from "../testers/runner/context.js";
import { freshRunName, type OwnServer, runTester } from "../testers/runner/runner.js";
import { splitList } from "../verdict/selection.js";
import type { BindAction } from "./exit.js";
import { chromiumOption, httpUrl, mergeLists, printReport, selectCases, withRemote, withSettings } from "./options.js";
import { startOwnServer } from "./simulator.js";
import type { ProfileFile, TestAcsOptions } from "./test-acs-options.js";
import { OWN_SERVER, settingsFor } from "./test-acs-options.js";

/** `required` selects the cases that this issuer must pass, by its region and features. */
function choose(list: string, issuer: Issuer | undefined): { cases: AcsCase[]; named: AcsCase[] } {
  const all = ACS_CASES.map((each) => ({ ...each, required: issuer ? isRequiredOf(each, issuer) : each.required }));
  const cases = selectCases(list, all, "acs");
  const words = splitList(list.toUpperCase());
  return { cases, named: cases.filter(({ id }) => words.includes(id)) };
}

/** acs-extra needs the strict route. The plain route accepts a DS with no certificate, and existing programs rely on that. */
async function builtInAcsUrl(api: ApiClient, cases: AcsCase[]): Promise<string> {
  const { builtInAcsUrl: url } = await api.json<{ builtInAcsUrl: string }>("/server");
  return cases.some(({ plan }) => plan === "acs-extra") ? url + STRICT : url;
}

async function testV1Acs(
  options: TestAcsOptions,
  file: ProfileFile | undefined,
  context: ProcessContext,
): Promise<number> {
  const [{ builtInProfile, issuerIn, loadProfile }, { needsBrowser, runAcsCases }] = await Promise.all([
    import("../testers/acs/v1/unattended/profile.js"),
    import("../testers/acs/v1/unattended/run-cases.js"),
  ]);
  const { run = freshRunName("acs"), chromium, format } = options;
  const loaded = file && (await loadProfile(file.path, file.bytes));
  const { cases, named } = choose(options.cases ?? "all", loaded && issuerIn(loaded));
  const givenUrl = options.acsUrl ?? loaded?.acsUrl;
  const callsBack = cases.some(({ judges }) => judges === "PARes");
  const startServer = (): Promise<OwnServer> =>
    startOwnServer(settingsFor(options, givenUrl ? [givenUrl] : [], callsBack));
  const report = await runTester(context, { ...options, run, startServer }, async (session) => {
    const { api, ownServer, progress } = session;
    if (ownServer && givenUrl)
      progress.note(`The ACS must send its PATransReq to ${ownServer.url}/PIT/AHS or ${ownServer.tlsUrl}/PIT/AHS.`);
    const acsUrl = givenUrl ?? (await builtInAcsUrl(api, cases));
    const profile = { ...(loaded ?? builtInProfile(acsUrl)), acsUrl };
    if (needsBrowser({ cases, named, profile })) findChromium(chromium, context.env);
    progress.start(cases.length);
    await runAcsCases({
      ...session,
      profile,
      cases,
      named,
      onFinished: (each, { verdict }) => progress.verdict(each, verdict),
      onWaiting: (count) =>
        progress.note(
          `Waiting up to ${profile.historySeconds} s for the PATransReq of ${count} ${count === 1 ? "case" : "cases"}.`,
        ),
    });
    return session.finalReport(cases);
  });
  return printReport(report, format, context.stdout);
}

/** A file that cannot be read is left to the 1.0.2 reader, which says why. */
async function namesProtocol({ path, bytes }: ProfileFile): Promise<boolean> {
  const content = await parseConfig(bytes, path, z.looseObject({})).catch(() => ({}));
  return "protocol" in content;
}

async function testAcs(options: TestAcsOptions, context: ProcessContext): Promise<number> {
  const { profile: path, protocol } = options;
  const file = path === undefined ? undefined : { path, bytes: readUserFile(path) };
  const isEmv = protocol ? protocol === "emv" : file !== undefined && (await namesProtocol(file));
  if (!isEmv) return testV1Acs(options, file, context);
  return (await import("./test-emv-acs.js")).testEmvAcs(options, file, context);
}

export function addTestAcs(program: Command, bind: BindAction): void {
  const command = program
    .command("test-acs")
    .description("Run the ACS cases unattended; with neither --acs-url nor --profile, against the built-in ACS")
    .addOption(
      new Option("--protocol <protocol>", "The ACS's protocol (default: the profile's, or 1.0.2)").choices([
        "1.0.2",
        "emv",
      ]),
    )
    .option("--acs-url <url>", "Where the ACS takes a VEReq or an AReq", httpUrl)
    .option("--profile <file>", "YAML or JSON: the ACS's URL, cards, roots, features, pages and commands")
    .option(
      "--cases <cases>",
      "all, required, a plan (acs, acs-extra, emv-acs, emv-acs-browser, emv-acs-app, emv-acs-timers) or ids, comma-separated (default: all, of the plan acs or of the first three EMV plans)",
      mergeLists,
    )
    .addOption(chromiumOption());
  withSettings(
    withRemote(command, "The simulator (default: one of the command's own)", "The run (default: a new one)"),
    OWN_SERVER,
  ).action(bind(testAcs));
}
