import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { OutcomeResult } from "./acquirer/outcome.js";
import { ApiClient, type ReportOptions, runPath } from "./http/api-client.js";
import { DEFAULT_RUN } from "./log/model.js";
import { resolveSettings, type SettingsInput } from "./server/settings.js";
import { start } from "./server/start.js";
import type { JudgedReport } from "./verdict/gate.js";

export type { OutcomeResult } from "./acquirer/outcome.js";
export type { Finding } from "./common/finding.js";
export type { ReportOptions } from "./http/api-client.js";
export type { Verdict } from "./verdict/attempt.js";
export type { JudgedReport as Report } from "./verdict/gate.js";
export type { CaseReport } from "./verdict/results.js";

/** The flags of `pit serve`, in camel case. */
export type SimulatorOptions = SettingsInput;

export interface OutcomeInput {
  pan: string;
  decision: "authorize" | "decline";
  xid?: string;
  eci?: string;
  cavv?: string;
  messageId?: string;
  authenticationValue?: string;
  dsTransID?: string;
  threeDSServerTransID?: string;
  /** In minor units, or with a decimal mark. */
  amount?: string | number;
  /** In letters or digits. */
  currency?: string | number;
  /** What the shop told the cardholder in the end. */
  shown?: "success" | "failure";
}

export interface RunningSimulator {
  /** The base URL over HTTP, which is also that of the test log. */
  url: string;
  tlsUrl: string;
  /** That of the default run. For another, add a slash and its name. */
  dsUrl: string;
  deadDsUrl: string;
  ahsUrl: string;
  /** The DS of EMV 3-D Secure. */
  emvDsUrl: string;
  /** The simulated payment gateway. */
  acquirerUrl: string;
  /** PEM: what an MPI must trust for a PARes. */
  signingRoots: string;
  /** PEM: what it must trust for HTTPS. */
  tlsCa: string;
  /** PEM: a client certificate and its key. */
  clientCertificate: string;
  report(run?: string, options?: ReportOptions): Promise<JudgedReport>;
  reportOutcome(outcome: OutcomeInput, run?: string): Promise<OutcomeResult>;
  /** Stops the server, and removes the folders that it made for itself. */
  close(): Promise<void>;
}

/** Starts a simulator for a test suite. Unless told otherwise it takes free ports and keeps nothing. */
export async function startSimulator(options: SimulatorOptions = {}): Promise<RunningSimulator> {
  const scratch = await mkdtemp(join(tmpdir(), "pit-simulator-"));
  const removeScratch = (): Promise<void> => rm(scratch, { recursive: true, force: true });
  try {
    const throwaway = {
      port: 0,
      tlsPort: 0,
      dataDir: join(scratch, "data"),
      certsDir: join(scratch, "certs"),
      logLevel: "warn" as const,
    };
    const given = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
    const { simulator, close } = await start(resolveSettings({ ...throwaway, ...given }));
    const { origins, pki, settings } = simulator;
    const api = new ApiClient({ url: origins.http, token: settings.token });
    let closing: Promise<void> | undefined;
    return {
      url: origins.http,
      tlsUrl: origins.https,
      dsUrl: `${origins.http}/PIT/DS`,
      deadDsUrl: `${origins.http}/PIT/DS-down`,
      ahsUrl: `${origins.http}/PIT/AHS`,
      emvDsUrl: `${origins.http}/3DS2/DS`,
      acquirerUrl: `${origins.http}/PIT/Acquirer`,
      signingRoots: pki.signingRoots.join(""),
      tlsCa: pki.tlsCa,
      clientCertificate: pki.clientPem(),
      report: (run = DEFAULT_RUN, reportOptions = {}) => api.report(run, reportOptions),
      reportOutcome: (outcome, run = DEFAULT_RUN) => api.json(`${runPath(run)}/outcomes`, outcome),
      close: () => {
        closing ??= close().finally(removeScratch);
        return closing;
      },
    };
  } catch (cause) {
    await removeScratch();
    throw cause;
  }
}
