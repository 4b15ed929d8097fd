import type { CaseInfo } from "../../scenarios/catalogue.js";
import type { DriverReport } from "./driver-report.js";

/** A case that a driver is done with, so that the next one may begin. */
export interface PlayedCase {
  /** What the driver saw. It may take a moment, since a browser reads the last page once more. */
  report(): Promise<DriverReport>;
  /** The driver did nothing, so whatever the shop did by itself during the round counts. */
  isPassive?: boolean;
  screenshot?(): Promise<Buffer | undefined>;
  close?(): Promise<void>;
}

/** Has a shop make one purchase. It throws a UserError where no case could be played. */
export interface Driver {
  play(each: CaseInfo): Promise<PlayedCase>;
}

/** As YYMM. */
export const cardExpiry = (): string => `${String(new Date().getUTCFullYear() + 3).slice(2)}12`;
