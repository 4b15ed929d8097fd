import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { CaseInfo } from "../../scenarios/catalogue.js";
import type { Session } from "../runner/runner.js";
import { cardExpiry, type Driver, type PlayedCase, unplayable } from "./driver.js";
import type { DriverReport } from "./driver-report.js";
import { PrintedOutcome } from "./printed-outcome.js";

export const NEEDS_BROWSER = "It needs a browser. Play it with pit test-merchant --profile.";

export interface CommandDriverOptions {
  command: string;
  seconds: number;
  /** Where the shop reaches the simulator. */
  baseUrl: string;
}

/** Runs the user's command for each case: once, or once for each of the case's actions. */
export async function commandDriver(
  session: Session,
  { command, seconds, baseUrl }: CommandDriverOptions,
): Promise<Driver> {
  const { api, run, shell } = session;
  const folder = mkdtempSync(join(tmpdir(), "pit-roots-"));
  session.onClose(() => rmSync(folder, { recursive: true, force: true }));
  const keep = (name: string, pem: string): string => {
    writeFileSync(join(folder, name), pem);
    return join(folder, name);
  };
  const settings = {
    PIT_EXPIRY: cardExpiry(),
    PIT_DS_URL: `${baseUrl}/PIT/DS/${run}`,
    PIT_DEAD_DS_URL: `${baseUrl}/PIT/DS-down/${run}`,
    PIT_EMV_DS_URL: `${baseUrl}/3DS2/DS/${run}`,
    PIT_ACQUIRER_URL: `${baseUrl}/PIT/Acquirer/${run}`,
    PIT_SIGNING_ROOTS: keep("signing-roots.pem", await api.text("/certs/signing-roots.pem")),
    PIT_TLS_CA: keep("tls-ca.pem", await api.text("/certs/tls-ca.pem")),
  };
  let certificate: Promise<string> | undefined;

  /** A new key takes a while, so only a case that needs HTTPS gets one. */
  function tlsCertificate(): Promise<string> {
    const request = { purpose: "server", hosts: ["127.0.0.1", "localhost"] };
    certificate ??= api.text("/api/v1/certificates", request).then((pem) => keep("server.pem", pem));
    return certificate;
  }

  async function act({ id, card, emv }: CaseInfo, action: string): Promise<DriverReport> {
    const env = {
      ...settings,
      PIT_CASE: id,
      PIT_ACTION: action,
      PIT_CARD: card ?? "",
      ...(emv?.needsHttps && { PIT_TLS_CERT: await tlsCertificate() }),
    };
    const printed = new PrintedOutcome(card);
    const { problem, output } = await shell.run(command, { env, seconds, onStdout: (text) => printed.add(text) });
    return { driver: "command", output, ...(problem ? { problem: `The command ${problem}.` } : printed.end()) };
  }

  async function play(each: CaseInfo): Promise<PlayedCase> {
    if (each.emv?.browser) return unplayable("command", NEEDS_BROWSER);
    let report: DriverReport = { driver: "command" };
    for (const action of each.emv?.actions ?? [each.card ? "pay" : "ranges"])
      if (!report.problem && !report.skip) report = await act(each, action);
    return { report: async () => report };
  }

  return { play, loadsRanges: true };
}
