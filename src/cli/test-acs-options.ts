// What pit test-acs needs in both protocols.

import { hostOf } from "../common/urls.js";
import type { OptionName, SettingsInput } from "../server/settings.js";
import type { RemoteOptions } from "./options.js";
import { givenSettings, serveDefaults } from "./simulator.js";

export const OWN_SERVER = [
  "host",
  "port",
  "tlsPort",
  "publicUrl",
  "tlsNames",
  "certsDir",
  "dataDir",
  "allowAcs",
] satisfies OptionName[];

export interface TestAcsOptions extends RemoteOptions, Pick<SettingsInput, (typeof OWN_SERVER)[number]> {
  protocol?: "1.0.2" | "emv";
  acsUrl?: string;
  profile?: string;
  cases?: string;
  chromium?: string;
}

/** A profile's file, which is read only once since it may be standard input. */
export interface ProfileFile {
  path: string;
  bytes: Buffer;
}

/**
 * The command's own simulator, for the ACS at `urls` or with none for the built-in one. Another party's ACS is set up
 * beforehand with the CA to trust and, if it `callsBack`, with the port, so both keep the defaults of `pit serve`.
 */
export function settingsFor(options: TestAcsOptions, urls: string[], callsBack: boolean): SettingsInput {
  const given = givenSettings(options, [...OWN_SERVER, "token"]);
  if (urls.length === 0) return given;
  const allowAcs = [...urls.map(hostOf), ...[given.allowAcs ?? []].flat()];
  return { ...(callsBack && serveDefaults("port", "tlsPort")), ...serveDefaults("certsDir"), ...given, allowAcs };
}
