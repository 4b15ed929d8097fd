import { printable } from "../common/text.js";
import { originOf } from "../common/urls.js";
import { basePathOf } from "../http/addresses.js";
import { ApiClient } from "../http/api-client.js";
import type { RunningSimulator } from "../index.js";
import { readCertificates } from "../pki/credential.js";
import { resolveSettings, type SettingsInput } from "../server/settings.js";
import { EXIT } from "./exit.js";
import type { RemoteOptions } from "./options.js";

/** Where `pit serve` listens if it has the same flags and variables. */
export function localUrl(input: Pick<SettingsInput, "host" | "port" | "publicUrl">): string {
  const settings = resolveSettings({ host: input.host, port: input.port, publicUrl: input.publicUrl });
  return originOf("http", settings.host, settings.port) + basePathOf(settings);
}

export function connect(url: string, { token, ca }: RemoteOptions): ApiClient {
  return new ApiClient({ url, token, ca: ca && readCertificates(ca).join("") });
}

/** Works with the simulator at `--url`, or else with one that lives only as long as the work. */
export async function withSimulator(
  options: RemoteOptions,
  ownSettings: SettingsInput,
  work: (api: ApiClient, own?: RunningSimulator) => Promise<void>,
): Promise<void> {
  if (options.url) return work(connect(options.url, options));
  const { startSimulator } = await import("../index.js");
  const own = await startSimulator({ ...ownSettings, token: options.token });
  const interrupt = (): Promise<never> => own.close().then(() => process.exit(EXIT.couldNotRun));
  process.once("SIGINT", interrupt).once("SIGTERM", interrupt);
  try {
    await work(connect(own.url, options), own);
  } finally {
    await own.close();
  }
}

/** A run of its own, so that no command's attempts pass or hide a user's. */
export function freshRunName(prefix: string): string {
  return `${prefix}-${new Date().toISOString().replace(/[-:Z]/g, "").replace(/[T.]/g, "-")}`;
}

/** Progress goes to standard error, so that standard output holds the report alone. */
export function progressPrinter(total: number): (id: string, what: string) => void {
  let done = 0;
  return (id, what) =>
    console.error(printable(`[${String(++done).padStart(String(total).length)}/${total}] ${id.padEnd(9)} ${what}`));
}
