import * as z from "zod";
import { cardNumber, section } from "../../../common/input.js";
import { FEATURES, type Feature, REGIONS } from "../../../scenarios/v1/issuer/acs-case.js";
import { acsNameSchema, currencySchema, expirySchema, merchantSchema } from "../terms.js";

/** What a profile and a request to the API both say of the ACS. */
export const ABOUT_THE_ACS = {
  name: acsNameSchema,
  features: z
    .array(z.enum(Object.keys(FEATURES) as Feature[]))
    .default([])
    .describe("The optional features that the ACS has"),
  region: z
    .enum(REGIONS)
    .optional()
    .describe("The issuer's region. The US field cases are required only of US issuers"),
  merchant: merchantSchema,
  currency: currencySchema,
  historySeconds: z.number().min(1).max(86_400).default(60).describe("How long the ACS has to send its PATransReq"),
};

/** What begins an attempt of an ACS case. */
export const startSchema = section({
  case: z.string(),
  acsUrl: z.string().max(2048).describe("Where the ACS takes a VEReq"),
  card: cardNumber.optional().describe("By default the case's own"),
  expiry: expirySchema.optional().describe("The card's. By default three years from now"),
  vereq: z.string().optional().describe("XML to send in place of the case's VEReq"),
  tlsRoots: z.string().optional().describe("PEM: roots to trust for the ACS's TLS"),
  signingRoots: z.string().optional().describe("PEM: roots to trust for its signatures"),
  ...ABOUT_THE_ACS,
  appOnly: z
    .boolean()
    .optional()
    .describe("Its cardholders type neither a password nor a code, so the cases about those do not bind"),
  unattended: z.boolean().default(false).describe("TermUrl then shows a bare page, and not the attempt"),
});

export type TestRequest = z.output<typeof startSchema>;
