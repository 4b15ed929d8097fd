import type { SchemeRules } from "../schemes/rule-settings.js";

/** The settings as the roles read them. `server/settings.ts` has each one's flag, default and meaning. */
export interface Settings {
  host: string;
  port: number;
  tlsPort: number;
  publicUrl?: string;
  tlsNames: string[];
  dataDir: string;
  certsDir: string;
  acsPage: "submit" | "auto" | "password";
  signature: "sha1" | "sha256";
  scenarios?: string;
  schemeRules?: SchemeRules;
  token?: string;
  clientCerts: "optional" | "required";
  allowAcs: string[];
  allowCallbacks: string[];
  callbackCa?: string;
  keepAttempts: number;
  keepDays: number;
  maxRuns: number;
  logLevel: "silent" | "error" | "warn" | "info" | "debug";
}
