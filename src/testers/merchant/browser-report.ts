// What Chromium saw of one case. URLs have no query, since one may hold a secret.
import * as z from "zod";
import { section } from "../../common/input.js";

export const MOST_OBSTACLES = 5;
export const LONGEST_TEXT = 500;

const text = z.string().max(LONGEST_TEXT);
const size = section({ width: z.number(), height: z.number() });
export type Size = z.output<typeof size>;

/** The likeliest cause of a stuck case comes first. */
export const OBSTACLE_KINDS = [
  "framing",
  "mixed-content",
  "csp",
  "http-error",
  "unreachable",
  "script-error",
  "failed-call",
] as const;

const obstacle = section({ kind: z.enum(OBSTACLE_KINDS), text });
export type Obstacle = z.output<typeof obstacle>;

const device = section({
  userAgent: text,
  language: text,
  screen: size,
  colorDepth: z.number(),
  timezoneOffset: z.number(),
});
export type Device = z.output<typeof device>;

export const browserReportSchema = section({
  wasPlayed: z.boolean().describe("Whether the browser did all that the case asks of it"),
  hidesCardholderInfo: z.boolean().optional().describe("The last page lacks the ARes's cardholderInfo"),
  device,
  window: size,
  obstacles: z.array(obstacle).max(MOST_OBSTACLES).describe("Blocked loads, HTTP errors and exceptions"),
  challengeFrame: size.optional(),
  unusableFrame: text.optional().describe("Why the cardholder could not use the challenge's frame"),
  methodFrame: size.optional().describe("Set where the Method's frame showed"),
  cardInUrl: text.optional().describe("The first URL that held the card number"),
  markupFrom: z.array(z.enum(["cres", "threeDSSessionData"])).describe("The fields whose markup a page did not escape"),
});
export type BrowserReport = z.output<typeof browserReportSchema>;
