import { pino } from "pino";
import { onTestFinished } from "vitest";
import { Log } from "../../dist/log/log.js";
import { newFolder } from "./tools.js";

/** A log with no simulator around it, for one test. */
export function ownLog(settings) {
  const log = new Log(
    { dataDir: newFolder(), keepAttempts: 1e6, keepDays: 0, maxRuns: 100, ...settings },
    pino({ level: "silent" }),
    () => ({ isTestCard: () => true }),
  );
  onTestFinished(() => log.close());
  return log;
}
