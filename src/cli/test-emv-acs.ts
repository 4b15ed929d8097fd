// pit test-acs, for an EMV ACS.

import { approveAtBuiltInAcs, builtInEmvProfile } from "../acs/v2/issuer/profile.js";
import { UserError } from "../common/user-error.js";
import type { ApiClient } from "../http/api-client.js";
import type { EmvAcsCase } from "../scenarios/v2/issuer/acs-case.js";
import { EMV_ACS_CASES, whySkipped } from "../scenarios/v2/issuer/acs-cases.js";
import { RESULTS_PATH } from "../testers/acs/v2/addresses.js";
import type { EmvProfile } from "../testers/acs/v2/unattended/profile.js";
import { emvIssuerIn, emvProfileSchema, loadEmvProfile } from "../testers/acs/v2/unattended/profile.js";
import { needsChromium, runEmvAcsCases } from "../testers/acs/v2/unattended/run-cases.js";
import { findChromium } from "../testers/browser/chromium.js";
import type { ProcessContext } from "../testers/runner/context.js";
import type { OwnServer } from "../testers/runner/runner.js";
import { freshRunName, runTester } from "../testers/runner/runner.js";
import { casesNamed } from "../verdict/selection.js";
import { printReport } from "./options.js";
import { startOwnServer } from "./simulator.js";
import type { ProfileFile, TestAcsOptions } from "./test-acs-options.js";
import { settingsFor } from "./test-acs-options.js";

/** The timers take ten minutes, so they are played only when asked for. */
const USUAL_CASES = EMV_ACS_CASES.filter(({ plan }) => plan !== "emv-acs-timers");

function chooseEmvCases(list: string, profile: EmvProfile | undefined): EmvAcsCase[] {
  const required = USUAL_CASES.filter((each) => !profile || !whySkipped(each, emvIssuerIn(profile)));
  const named = casesNamed(
    list,
    EMV_ACS_CASES,
    new Map([
      ["all", USUAL_CASES],
      ["required", required],
    ]),
  );
  if (named.length === 0) throw new UserError("--cases names no case.");
  return EMV_ACS_CASES.filter((each) => named.includes(each));
}

/** An ACS that is given by its URL alone is taken to have the built-in one's cards and pages, and the usual timers. */
async function profileWithoutFile(api: ApiClient, acsUrl: string | undefined): Promise<EmvProfile> {
  const { builtInEmvAcsUrl } = await api.json<{ builtInEmvAcsUrl: string }>("/server");
  const builtIn = builtInEmvProfile(builtInEmvAcsUrl);
  if (acsUrl)
    return emvProfileSchema.parse({ ...builtIn, acsUrl, name: undefined, methodUrl: undefined, timers: undefined });
  const profile = emvProfileSchema.parse(builtIn);
  return { ...profile, commands: { ...profile.commands, approve: (env) => approveAtBuiltInAcs(api, env) } };
}

export async function testEmvAcs(
  options: TestAcsOptions,
  file: ProfileFile | undefined,
  context: ProcessContext,
): Promise<number> {
  const { run = freshRunName("emv-acs"), chromium, format } = options;
  const loaded = file && (await loadEmvProfile(file.path, file.bytes));
  const cases = chooseEmvCases(options.cases ?? "all", loaded);
  const acsUrl = options.acsUrl ?? loaded?.acsUrl;
  const urls = [acsUrl, loaded?.methodUrl].filter((url) => url !== undefined);
  const startServer = (): Promise<OwnServer> => startOwnServer(settingsFor(options, urls, true));
  const report = await runTester(context, { ...options, run, startServer }, async (session) => {
    const { api, ownServer, progress } = session;
    const profile = loaded && acsUrl ? { ...loaded, acsUrl } : await profileWithoutFile(api, acsUrl);
    if (needsChromium(cases, profile)) findChromium(chromium, context.env);
    if (ownServer && acsUrl)
      progress.note(`The ACS must reach ${profile.dsUrl ?? ownServer.tlsUrl + RESULTS_PATH} with its RReq.`);
    if (cases.some(({ plan }) => plan === "emv-acs-timers"))
      progress.note(`The timers' cases take up to ${profile.timers.stepSeconds + profile.timers.graceSeconds} s.`);
    progress.start(cases.length);
    await runEmvAcsCases({
      ...session,
      profile,
      cases,
      onFinished: (each, { verdict }) => progress.verdict(each, verdict),
      onRepeat: ({ id }) => progress.note(`${id} is played once more: the simulator or its browser fell behind.`),
    });
    return session.finalReport(cases);
  });
  return printReport(report, format, context.stdout);
}
