// Plays EMV ACS cases as pit test-acs does, with one simulator and one Chromium for all tests of a file.
import { afterAll } from "vitest";
import { ApiClient } from "../../../../dist/http/api-client.js";
import { EMV_ACS_CASES } from "../../../../dist/scenarios/v2/issuer/acs-cases.js";
import { withRootsRead } from "../../../../dist/testers/acs/profile-parts.js";
import { emvProfileSchema } from "../../../../dist/testers/acs/v2/unattended/profile.js";
import { runEmvAcsCases } from "../../../../dist/testers/acs/v2/unattended/run-cases.js";
import { launchChromium } from "../../../../dist/testers/browser/chromium.js";
import { Shell } from "../../../../dist/testers/runner/shell.js";
import { startEmvAcs } from "../../../support/emv-acs/index.js";
import { useSimulator } from "../../../support/simulator.js";

export const ALL_CASES = EMV_ACS_CASES.map(({ id }) => id);
export const casesOf = (...plans) => EMV_ACS_CASES.filter(({ plan }) => plans.includes(plan)).map(({ id }) => id);
export const ids = (...numbers) => numbers.map((number) => `EA-${String(number).padStart(2, "0")}`);

/** Short, and still long enough for a browser on a busy machine. */
export const SHORT_TIMERS = { firstCreqSeconds: 18, stepSeconds: 20 };

export const errorsOf = ({ findings }) => findings.filter(({ severity }) => severity === "error");

/** Each case that did not pass, with why, so that a failing test explains itself. */
export const notPassed = (cases) =>
  cases
    .filter(({ verdict }) => verdict !== "passed")
    .map((each) => `${each.id} ${each.verdict}: ${errorsOf(each)[0]?.message ?? each.reason}`);

function splitPem(pem) {
  const at = pem.indexOf("-----BEGIN PRIVATE KEY");
  return { cert: pem.slice(0, at), key: pem.slice(at) };
}

export function useEmvAcsTester(settings) {
  const simulator = useSimulator(settings);
  const shell = new Shell(process.env);
  let [browser, credentials, runs] = [undefined, undefined, 0];
  afterAll(async () => {
    shell.close();
    await (await browser)?.close();
  });
  const api = () => new ApiClient({ url: simulator.url });

  async function issue() {
    const certificate = async (purpose) =>
      splitPem(await api().text("/api/v1/certificates", { purpose, hosts: purpose === "server" ? ["127.0.0.1"] : [] }));
    const [tls, client, signer] = await Promise.all(["server", "client", "sdk-signing"].map(certificate));
    return {
      tls,
      client,
      signer: { key: signer.key, chain: signer.cert },
      dsCa: await api().text("/certs/tls-ca.pem"),
    };
  }

  /** The certificates that the simulator issues to an ACS. */
  const certificates = () => {
    credentials ??= issue();
    return credentials;
  };

  const startAcs = async (options) =>
    startEmvAcs({ ...(await certificates()), resultsUrl: `${simulator.tlsUrl}/3DS2/Results`, ...options });

  /** Gives the report's row of each case. */
  async function play(profile, caseIds, more) {
    const run = `emv-acs-${++runs}`;
    await runEmvAcsCases({
      api: api(),
      run,
      shell,
      browser: () => {
        browser ??= launchChromium(process.env.PIT_CHROMIUM);
        return browser;
      },
      profile: withRootsRead(emvProfileSchema.parse(profile), "profile.yaml"),
      cases: EMV_ACS_CASES.filter(({ id }) => caseIds.includes(id)),
      onFinished() {},
      ...more,
    });
    const { cases } = await api().report(run, { require: caseIds.join() });
    return cases.filter(({ id }) => caseIds.includes(id));
  }

  /** Starts the test-only ACS with these options, and plays the cases against it. */
  async function playAgainst(options, caseIds, changes) {
    const hasTimers = casesOf("emv-acs-timers").some((id) => caseIds.includes(id));
    const acs = await startAcs({ timers: hasTimers ? SHORT_TIMERS : { firstCreqSeconds: 18 }, ...options });
    try {
      const usual = acs.profile();
      const cases = await play({ ...usual, timers: { ...usual.timers, graceSeconds: 8 }, ...changes }, caseIds);
      if (acs.errors.length > 0) throw acs.errors[0];
      return cases;
    } finally {
      await acs.close();
    }
  }

  return { simulator, api, certificates, startAcs, play, playAgainst };
}
