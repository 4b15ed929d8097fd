import * as z from "zod";
import { cardNumber, section } from "../../../common/input.js";
import { isHttpUrl } from "../../../common/urls.js";
import { VERSIONS } from "../../../protocol/v2/versions.js";
import { EMV_CARD_ROLES, EMV_FEATURES } from "../../../scenarios/v2/issuer/acs-case.js";
import { acsNameSchema, currencySchema, expirySchema, merchantSchema } from "../terms.js";

const httpUrlSchema = z.string().max(2048).refine(isHttpUrl, "must be a full http or https URL.");
const seconds = (most: number, usual: number): z.ZodDefault<z.ZodNumber> => z.number().min(1).max(most).default(usual);

/** What a profile and a request to the API both say of an EMV ACS. */
export const ABOUT_THE_EMV_ACS = {
  acsUrl: httpUrlSchema.describe("Where the ACS takes an AReq, and the DS's Erro"),
  name: acsNameSchema,
  versions: z
    .array(z.enum(VERSIONS))
    .min(1)
    .default(["2.2.0"])
    .describe("Each case is played in each of these versions. By default 2.2.0 alone"),
  methodUrl: httpUrlSchema.optional().describe("The ACS's 3DS Method URL"),
  dsUrl: httpUrlSchema
    .optional()
    .describe(
      "The AReq's dsURL, where the ACS reaches `/3DS2/Results` at another host or port than the simulator's own",
    ),
  features: z.array(z.enum(EMV_FEATURES)).default([]).describe("The optional features that the ACS has"),
  tries: z.number().int().min(1).max(20).default(3).describe("How many wrong answers end a challenge"),
  timers: section({
    aresSeconds: seconds(120, 10).describe("How long an ARes may take. Over half of it is a warning"),
    firstCreqSeconds: seconds(600, 30).describe("How long the ACS waits for the first CReq"),
    stepSeconds: seconds(3600, 600).describe("How long it waits for each answer of the cardholder"),
    graceSeconds: seconds(3600, 60).describe("How late the RReq of a timer or of a decoupled answer may come"),
  }).prefault({}),
  merchant: merchantSchema,
  currency: currencySchema,
  deviceInfo: z
    .record(z.string(), z.unknown())
    .optional()
    .describe("An app's device data, as the DS has decrypted it, in place of the simulator's"),
};

/** What begins an attempt of an EMV ACS case. */
export const emvTestSchema = section({
  case: z.string(),
  ...ABOUT_THE_EMV_ACS,
  tlsRoots: z.string().optional().describe("PEM: roots to trust for the ACS's TLS"),
  signingRoots: z.string().optional().describe("PEM: roots to trust for acsSignedContent. By default ds-root.pem"),
  cardRoles: z
    .array(z.enum(EMV_CARD_ROLES))
    .default([...EMV_CARD_ROLES])
    .describe("The roles for which the tester has a card"),
  canApprove: z.boolean().default(true).describe("Whether the tester can answer in the cardholder's banking app"),
  unattended: z
    .boolean()
    .default(false)
    .describe("A program plays the cardholder, and reports the steps that it played"),
});

export type EmvTestRequest = z.output<typeof emvTestSchema>;

export const areqRequestSchema = section({
  card: cardNumber,
  expiry: expirySchema.optional().describe("The card's. By default three years from now"),
  areq: z
    .string()
    .optional()
    .describe("JSON to send in place of the case's AReq. The attempt can then fail, but not pass"),
  mayBeLocked: z.boolean().optional().describe("An earlier case may have locked the card, so a refusal shows nothing"),
});

export type AreqRequest = z.output<typeof areqRequestSchema>;
