import { originOf } from "../common/urls.js";
import { UserError } from "../common/user-error.js";
import { basePathOf } from "../http/addresses.js";
import { defaultOf, type OptionName, resolveSettings, type SettingsInput } from "../server/settings.js";
import type { OwnServer } from "../testers/runner/runner.js";

export const USE_URL = "If a simulator is running there, use it with --url.";

/** Where `pit serve` listens if it has the same flags and variables. */
export function localUrl(input: Pick<SettingsInput, "host" | "port" | "publicUrl">): string {
  const settings = resolveSettings({ host: input.host, port: input.port, publicUrl: input.publicUrl });
  return originOf("http", settings.host, settings.port) + basePathOf(settings);
}

/** Those of the named settings that the user gave. */
export function givenSettings(options: SettingsInput, names: readonly OptionName[]): SettingsInput {
  return Object.fromEntries(names.flatMap((name) => (options[name] ? [[name, options[name]]] : [])));
}

/** The defaults of `pit serve`, where a command's own simulator would take free ports and new certificates. */
export function serveDefaults(...names: OptionName[]): SettingsInput {
  return Object.fromEntries(names.map((name) => [name, defaultOf(name)]));
}

export const isPortInUse = (cause: unknown): cause is UserError =>
  cause instanceof UserError && cause.message.includes("it is in use");

export async function startOwnServer(settings: SettingsInput): Promise<OwnServer> {
  const { startSimulator } = await import("../index.js");
  return startSimulator(settings).catch((cause) => {
    throw isPortInUse(cause) ? new UserError(`${cause.message} ${USE_URL}`) : cause;
  });
}
