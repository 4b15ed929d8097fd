import type { Logger } from "pino";
import type { Log } from "./log/log.js";
import type { Pki } from "./pki/pki.js";
import type { Tables } from "./scenarios/tables.js";
import type { Settings } from "./settings.js";
import type { Connections } from "./wire/connections.js";
import type { Holds } from "./wire/holds.js";

/** What every role and view works with. */
export interface Simulator {
  settings: Settings;
  logger: Logger;
  pki: Pki;
  log: Log;
  tables: Tables;
  connections: Connections;
  holds: Holds;
  /** Where the simulator reaches itself. Known once it listens. */
  origins: { http: string; https: string };
}
