import type { CaseInfo } from "../../scenarios/catalogue.js";
import type { DriverReport } from "./driver-report.js";

/** A case that a driver is done with, so that the next one may begin. */
export interface PlayedCase {
  /** What the driver saw. It may take a moment, since a browser reads the last page once more. */
  report(): Promise<DriverReport>;
  /** The driver did nothing, so whatever the shop did by itself during the round counts. */
  isPassive?: boolean;
  /** The case is for the other driver, so the gate does not require it. */
  isUnplayable?: boolean;
  screenshot?(): Promise<Buffer | undefined>;
  /** A Playwright trace, as a zip file. */
  trace?(): Promise<Buffer | undefined>;
  close?(): Promise<void>;
}

/** Has a shop make one purchase. It throws a UserError where no case could be played. */
export interface Driver {
  /** Whether it can make the shop load its card ranges. */
  readonly loadsRanges: boolean;
  play(each: CaseInfo): Promise<PlayedCase>;
}

export function unplayable(driver: DriverReport["driver"], skip: string): PlayedCase {
  return { isUnplayable: true, report: async () => ({ driver, skip }) };
}

/** As YYMM. */
export const cardExpiry = (): string => `${String(new Date().getUTCFullYear() + 3).slice(2)}12`;
