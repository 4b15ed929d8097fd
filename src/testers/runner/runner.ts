// What every tester needs around its cases: a simulator, a shell, a browser, their clean-up, and the final gate.
import type { Browser } from "playwright-core";
import { UserError } from "../../common/user-error.js";
import { type ApiAddress, ApiClient, type ReportOptions } from "../../http/api-client.js";
import { readCertificates } from "../../pki/credential.js";
import type { JudgedReport } from "../../verdict/gate.js";
import { launchChromium } from "../browser/chromium.js";
import { type ProcessContext, whenAborted } from "./context.js";
import { Progress } from "./progress.js";
import { Shell } from "./shell.js";

/** A simulator that lives only as long as the command. */
export interface OwnServer {
  url: string;
  tlsUrl: string;
  close(): Promise<void>;
}

export interface RunnerOptions {
  /** The simulator to use. Without it, `startServer` is called. */
  url?: string;
  token?: string;
  /** The path of the simulator's tls-ca.pem. */
  ca?: string;
  run: string;
  format: string;
  chromium?: string;
  startServer(): Promise<OwnServer>;
}

export interface Session {
  api: ApiClient;
  run: string;
  ownServer?: OwnServer;
  progress: Progress;
  shell: Shell;
  /** Starts Chromium at the first call. */
  browser(): Promise<Browser>;
  /** Adds a clean-up. They run last first, also after an error or Ctrl-C. */
  onClose(close: () => unknown): void;
  /** The report whose gate requires each of `cases`, except an optional case that was skipped. */
  finalReport(cases: { id: string }[], options?: ReportOptions): Promise<JudgedReport>;
}

/** Sends nothing after Ctrl-C. A case would otherwise report its closed browser as a fault of the system under test. */
class StoppableApiClient extends ApiClient {
  constructor(
    address: ApiAddress,
    private readonly signal: AbortSignal | undefined,
  ) {
    super(address);
  }

  override async text(path: string, body?: object, extraSeconds?: number): Promise<string> {
    this.signal?.throwIfAborted();
    return super.text(path, body, extraSeconds);
  }
}

export function connect(
  url: string,
  { token, ca }: Pick<RunnerOptions, "token" | "ca">,
  signal?: AbortSignal,
): ApiClient {
  return new StoppableApiClient({ url, token, ca: ca && readCertificates(ca).join("") }, signal);
}

/** A run of its own, so that no command's attempts pass or hide a user's. */
export function freshRunName(prefix: string): string {
  return `${prefix}-${new Date().toISOString().replace(/[-:Z]/g, "").replace(/[T.]/g, "-")}`;
}

async function finalReport(api: ApiClient, run: string, ids: string[], options: ReportOptions): Promise<JudgedReport> {
  const { cases } = await api.report(run, { require: ids.join() || "none", since: options.since });
  const excused = cases.filter(({ required, verdict }) => !required && verdict === "skipped").map(({ id }) => id);
  return api.report(run, { ...options, require: ids.filter((id) => !excused.includes(id)).join() || "none" });
}

/** One clean-up that fails must not keep the others from running. */
async function closeAll(cleanUps: (() => unknown)[]): Promise<void> {
  try {
    await cleanUps.pop()?.();
  } finally {
    if (cleanUps.length > 0) await closeAll(cleanUps);
  }
}

/** Calls `test` with a session, and closes all that the session started. Throws a UserError after Ctrl-C. */
export async function runTester(
  context: ProcessContext,
  options: RunnerOptions,
  test: (session: Session) => Promise<JudgedReport>,
): Promise<JudgedReport> {
  const { run, format, chromium } = options;
  const signal = context.stopSignal();
  const ownServer = options.url ? undefined : await options.startServer();
  const shell = new Shell(context.env);
  let browser: Promise<Browser> | undefined;
  const closeBrowser = (): unknown => browser?.then((launched) => launched.close()).catch(() => {});
  const cleanUps = [() => ownServer?.close(), closeBrowser, () => shell.close()];
  try {
    const api = connect(options.url ?? ownServer?.url ?? "", options, signal);
    const session: Session = {
      api,
      run,
      ownServer,
      shell,
      progress: new Progress(context.stderr),
      browser: async () => {
        signal.throwIfAborted();
        browser ??= launchChromium(chromium, context.env);
        return browser;
      },
      onClose: (close) => void cleanUps.push(close),
      finalReport: (cases, more) =>
        finalReport(
          api,
          run,
          cases.map(({ id }) => id),
          { ...more, screenshots: format === "html" },
        ),
    };
    const report = await Promise.race([whenAborted(signal), test(session)]);
    if (!report) throw new UserError("Interrupted.");
    return report;
  } finally {
    await closeAll(cleanUps);
  }
}
