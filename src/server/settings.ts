import * as z from "zod";
import { explainIssue, hostList, section } from "../common/input.js";
import { isHttpUrl } from "../common/urls.js";
import { UserError } from "../common/user-error.js";
import type { Settings } from "../http/settings.js";
import { DEFAULT_SCHEME_RULES, SCHEME_RULE_SETTINGS } from "../schemes/rule-settings.js";

function wholeNumber(least: number, most: number): z.ZodType<number, number | string> {
  const problem = `must be a whole number from ${least} to ${most}.`;
  return z
    .union([z.number(), z.string().regex(/^\d+$/, problem)], problem)
    .transform(Number)
    .pipe(z.int(problem).min(least, problem).max(most, problem));
}

const publicUrl = z
  .string()
  .refine((url) => isHttpUrl(url) && !/[?#@]/.test(url), "must be an http or https URL with no query or password.")
  .transform((url) => new URL(url).href.replace(/\/+$/, ""));

interface Option<Schema> {
  schema: Schema;
  /** How help shows the value. */
  value: string;
  help: string;
}

const option = <Schema>(schema: Schema, value: string, help: string): Option<Schema> => ({ schema, value, help });

/** The flags of `pit serve`, their variables, the library's options and the reference page all come from here. */
export const OPTIONS = {
  host: option(z.string().min(1).default("127.0.0.1"), "address", "Address to listen on"),
  port: option(wholeNumber(0, 65535).default(9080), "port", "HTTP port; 0 picks a free one"),
  tlsPort: option(wholeNumber(0, 65535).default(9443), "port", "HTTPS port; 0 picks a free one"),
  publicUrl: option(publicUrl.optional(), "url", "Where browsers reach the simulator, with any base path"),
  tlsNames: option(hostList.default([]), "hosts", "More names for the TLS certificate, comma-separated"),
  dataDir: option(z.string().min(1).default("./data"), "folder", "Folder of the test log"),
  certsDir: option(z.string().min(1).default("./certs"), "folder", "Folder of the certificates"),
  acsPage: option(
    z.enum(["submit", "auto", "password"]).default("submit"),
    "submit|auto|password",
    "The ACS page shows a Submit button, posts by itself, or asks for a password",
  ),
  signature: option(z.enum(["sha1", "sha256"]).default("sha1"), "sha1|sha256", "Hash with which a PARes is signed"),
  scenarios: option(z.string().optional(), "file", "YAML or JSON file with your own scenarios and merchants"),
  // It has no default here, so that the scenario file's holds where the flag is not given.
  schemeRules: option(
    z.enum(SCHEME_RULE_SETTINGS).optional(),
    "warn|error|off",
    `Whether a breach of a card scheme's own rule is a warning, an error or ignored; by default ${DEFAULT_SCHEME_RULES}`,
  ),
  token: option(
    z
      .string()
      .regex(/^[\x21-\x7e]+$/, "must be printable ASCII with no spaces.")
      .optional(),
    "secret",
    "Secret that the pages, the API and the client key need",
  ),
  clientCerts: option(
    z.enum(["optional", "required"]).default("optional"),
    "optional|required",
    "Whether callers of the DS and the AHS need a client certificate",
  ),
  allowAcs: option(
    hostList.default(["localhost", "127.0.0.1", "::1"]),
    "hosts",
    "Hosts that ACS tests may call, comma-separated",
  ),
  allowCallbacks: option(
    hostList.default([]),
    "hosts",
    "Hosts that an RReq may go to, besides the address that its AReq came from, comma-separated",
  ),
  callbackCa: option(z.string().optional(), "file", "PEM: more roots to trust for the HTTPS of a 3DS Server"),
  keepAttempts: option(
    wholeNumber(1, 1e9).default(100_000),
    "count",
    "Attempts to keep, besides the latest one of each case",
  ),
  keepDays: option(wholeNumber(0, 36_500).default(0), "days", "Delete a run that is idle this long; 0 never does"),
  maxRuns: option(wholeNumber(1, 1e7).default(10_000), "count", "Most runs at one time"),
  logLevel: option(
    z.enum(["silent", "error", "warn", "info", "debug"]).default("info"),
    "silent|error|warn|info|debug",
    "Detail of the process log on standard error",
  ),
};

export type OptionName = keyof typeof OPTIONS;
type Shape = { [Name in OptionName]: (typeof OPTIONS)[Name]["schema"] };

const settingsSchema = section(
  Object.fromEntries(Object.entries(OPTIONS).map(([name, { schema }]) => [name, schema])) as Shape,
);

export type SettingsInput = z.input<typeof settingsSchema>;

export const defaultOf = (name: OptionName): unknown => OPTIONS[name].schema.parse(undefined);
export const flagOf = (name: string): string => `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
export const variableOf = (name: string): string => `PIT_${name.replace(/[A-Z]/g, "_$&").toUpperCase()}`;

export function resolveSettings(input: SettingsInput): Settings {
  // An empty variable, as a compose file leaves one, counts as not set.
  const given = Object.entries(input).filter(([, value]) => value !== "");
  const { data, error } = settingsSchema.safeParse(Object.fromEntries(given), { error: explainIssue });
  if (!error) return data;
  const describe = ({ path: [name], message }: z.core.$ZodIssue): string =>
    name ? `${flagOf(String(name))} (${variableOf(String(name))}): ${message}` : message;
  throw new UserError(error.issues.map(describe).join("\n"));
}
