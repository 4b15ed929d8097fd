import * as z from "zod";
import { outcomeSchema } from "../../acquirer/outcome-schema.js";
import { section } from "../../common/input.js";
import { browserReportSchema } from "./browser-report.js";

export const LONGEST_SETTLE_SECONDS = 120;

export const shownSchema = z.enum(["success", "failure"]);
export type Shown = z.output<typeof shownSchema>;

const sentence = z.string().min(1).max(1000);

/** What a driver saw of one case. */
const driverReportSchema = section({
  driver: z.enum(["command", "browser"]),
  problem: sentence.optional().describe("Why the driver did not end well"),
  output: z.string().max(20_000).optional().describe("The end of a command's output"),
  outcome: outcomeSchema.optional().describe("What the merchant did, unless the acquirer was told"),
  shown: z.array(shownSchema).max(10).optional().describe("What the shop told the cardholder, in order"),
  lostCookies: z.array(z.string()).max(20).optional().describe("The shop's cookies that did not come with the return"),
  browser: browserReportSchema.optional().describe("What Chromium saw"),
  skip: sentence.optional().describe("If the case has had no attempt, it is skipped for this reason"),
});
export type DriverReport = z.output<typeof driverReportSchema>;

export const conclusionSchema = section({
  case: z.string().max(100),
  since: z.int().min(0).describe("The mark from before the case was played"),
  roundSince: z.int().min(0).optional().describe("The mark from before the first case of the round"),
  settleSeconds: z.number().min(0).max(LONGEST_SETTLE_SECONDS).default(0).describe("The wait for a late authorization"),
  ...driverReportSchema.shape,
});
export type Conclusion = z.output<typeof conclusionSchema>;
