import * as z from "zod";
import { parseConfig } from "../../../../common/config-file.js";
import { cardNumber, section } from "../../../../common/input.js";
import { CHALLENGE_CODE } from "../../../../scenarios/v2/faults.js";
import type { EmvIssuer } from "../../../../scenarios/v2/issuer/acs-case.js";
import { EMV_CARD_ROLES, NOBODYS_CARD } from "../../../../scenarios/v2/issuer/acs-case.js";
import { EMV_ACS_CASES } from "../../../../scenarios/v2/issuer/acs-cases.js";
import type { CardholderProfile } from "../../../browser/cardholder-profile.js";
import { cardholderProfileSchema, falsify, someText } from "../../../browser/cardholder-profile.js";
import { selectorSchema } from "../../../browser/steps.js";
import { type Commands, commandsSchema } from "../../profile-commands.js";
import { ownCardsSchema, requireCodeCommand, withRootsRead } from "../../profile-parts.js";
import { expirySchema } from "../../terms.js";
import { ABOUT_THE_EMV_ACS } from "../test-request.js";

const usual = cardholderProfileSchema({ password: CHALLENGE_CODE, identity: "none" }).shape;
const [usualSelectors, usualSteps] = [usual.selectors.unwrap().shape, usual.steps.unwrap().shape];

const cardholderSchema = section({
  password: usual.password.describe("The right code, unless commands.code gives it. An app's text screen gets it too"),
  wrongPassword: someText.optional().describe("By default the right one with each character changed"),
  choice: someText.optional().describe("The key to pick on an app's choice screen. By default the first"),
  pageSeconds: usual.pageSeconds,
  selectors: section({
    password: usualSelectors.password.describe("The field for the code"),
    submit: usualSelectors.submit.describe(
      "The button that sends a filled form, or that of a page which asks for nothing. By default Enter sends a form",
    ),
    cancel: usualSelectors.cancel.describe("What cancels the challenge"),
    confirm: usualSelectors.confirm.describe("What confirms a cancel, if the ACS asks"),
    continue: usualSelectors.continue,
    trust: selectorSchema.optional().describe("The trust list's box. With none, the page is sent as it stands"),
  }).prefault({}),
  steps: section({ authenticate: usualSteps.authenticate, cancel: usualSteps.cancel }).prefault({}),
});

const card = (meaning: string): z.ZodOptional<typeof cardNumber> => cardNumber.optional().describe(meaning);

export const emvProfileSchema = section({
  $schema: z.string().optional(),
  protocol: z.enum(["emv"]).describe("Without this key, a profile is one for 1.0.2"),
  ...ABOUT_THE_EMV_ACS,
  tlsRoots: z.string().optional().describe("PEM file: roots to trust for the ACS's TLS, besides tls-ca.pem"),
  signingRoots: z.string().optional().describe("PEM file: roots to trust for acsSignedContent. By default ds-root.pem"),
  cards: section({
    frictionless: cardNumber.describe("Gets Y with no challenge"),
    challenge: cardNumber.describe("Is asked for a code, in a browser and in an app"),
    attempt: card("Gets A"),
    denied: card("Gets N"),
    unavailable: card("Gets U"),
    rejected: card("Gets R"),
    outOfBand: card("Is asked to approve in the banking app. It needs commands.approve"),
    decoupled: card("Gets D where the AReq asks for it. It needs commands.approve"),
    unknown: cardNumber.prefault(NOBODYS_CARD).describe("Is not this issuer's"),
  }),
  expiries: section(Object.fromEntries(EMV_CARD_ROLES.map((role) => [role, expirySchema.optional()])))
    .prefault({})
    .describe("Each card's expiry, YYMM. By default three years from now"),
  cases: ownCardsSchema(EMV_ACS_CASES),
  cardholder: cardholderSchema.prefault({}),
  commands: commandsSchema.prefault({}),
}).superRefine(requireCodeCommand);

/** A loaded profile: its roots are PEM text and not paths, and its commands run in `folder`. */
export type EmvProfile = Omit<z.output<typeof emvProfileSchema>, "commands"> & { commands: Commands; folder?: string };

export async function loadEmvProfile(path: string, bytes: Buffer): Promise<EmvProfile> {
  return withRootsRead(await parseConfig(bytes, path, emvProfileSchema), path);
}

export function emvIssuerIn({ versions, features, cards, methodUrl, commands, tries }: EmvProfile): EmvIssuer {
  const cardRoles = EMV_CARD_ROLES.filter((role) => cards[role]);
  return { versions, features, cardRoles, methodUrl, canApprove: commands.approve !== undefined, tries };
}

/** The profile's cardholder, as the browser layer takes one. */
export function browserCardholderIn({ cardholder }: EmvProfile): CardholderProfile {
  const { password, wrongPassword = falsify(password), selectors } = cardholder;
  // No case of EMV enrols a card.
  return {
    ...cardholder,
    wrongPassword,
    identity: {},
    selectors: { ...selectors, newPassword: "none", decline: "none" },
  };
}
