import * as z from "zod";
import { parseConfig, readUserFile } from "../../common/config-file.js";
import { section } from "../../common/input.js";
import { selectorSchema, stepsSchema } from "../browser/steps.js";

/** What a step may hold in braces. */
export const PLACEHOLDERS = ["case", "card", "expiry", "month", "year", "shortYear"] as const;

const seconds = z.number().min(1).max(900);

export const shopProfileSchema = section({
  $schema: z.string().optional(),
  checkout: stepsSchema(PLACEHOLDERS)
    .refine((steps) => steps[0]?.goto !== undefined, "must begin with a goto step.")
    .refine((steps) => steps.some((step) => JSON.stringify(step).includes("{card}")), "no step holds {card}.")
    .describe("The steps from an empty browser up to the click on the pay button"),
  success: selectorSchema.describe("A selector that matches only when the order is paid"),
  failure: selectorSchema.describe("A selector that matches only when the payment has failed"),
  continue: selectorSchema.optional().describe("What to click whenever it shows, on the way to the ACS or back"),
  cardRanges: stepsSchema(["case"]).optional().describe("Makes the shop load its card ranges"),
  stepSeconds: seconds.default(15).describe("How long a step waits for its element"),
  resultSeconds: seconds.default(75).describe("How long to wait for an ACS page or the result, after the last click"),
}).refine(({ success, failure }) => success !== failure, { path: ["failure"], message: "must differ from success." });

export type ShopProfile = z.output<typeof shopProfileSchema>;

export const loadShopProfile = (path: string): Promise<ShopProfile> =>
  parseConfig(readUserFile(path), path, shopProfileSchema);
