import type { Logger } from "pino";
import type { Deadlines } from "../log/deadlines.js";
import type { Log } from "../log/log.js";
import type { Pki } from "../pki/pki.js";
import type { Tables } from "../scenarios/tables.js";
import type { Clock } from "../verdict/clock.js";
import type { Connections } from "./connections.js";
import type { Handshakes } from "./handshakes.js";
import type { HeldRequests } from "./held-requests.js";
import type { Settings } from "./settings.js";

/** What every role and view works with. */
export interface Simulator {
  settings: Settings;
  logger: Logger;
  pki: Pki;
  log: Log;
  tables: Tables;
  connections: Connections;
  handshakes: Handshakes;
  holds: HeldRequests;
  clock: Clock;
  deadlines: Deadlines;

  /** PEM: the roots of `--callback-ca`. */
  callbackRoots: string[];
  /** Where the simulator reaches itself. Known once it listens. */
  origins: { http: string; https: string };
}
