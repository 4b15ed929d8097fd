import * as z from "zod";
import { parseConfig, readUserFile } from "../../../../common/config-file.js";
import { cardNumber, section } from "../../../../common/input.js";
import { isHttpUrl } from "../../../../common/urls.js";
import { type AcsCase, type CardRole, DEFAULT_CARDS } from "../../../../scenarios/v1/issuer/acs-case.js";
import { ACS_CASES } from "../../../../scenarios/v1/issuer/acs-cases.js";
import { CARDHOLDER } from "../../../../scenarios/v1/issuer/issuer-cards.js";
import type { Issuer } from "../../../../scenarios/v1/issuer/need.js";
import { SIMULATOR_KEYS } from "../../../../schemes/cavv.js";
import { cardholderProfileSchema, holdsSecret } from "../../../browser/cardholder-profile.js";
import { commandsSchema } from "../../profile-commands.js";
import { ownCardsSchema, requireCodeCommand, withRootsRead } from "../../profile-parts.js";
import { expirySchema } from "../../terms.js";
import { ABOUT_THE_ACS } from "../test-request.js";
import { cavvKeysSchema } from "../vcms.js";

function byRole<Schema extends z.ZodType>(schemaFor: (usualCard: string) => Schema): Record<CardRole, Schema> {
  return Object.fromEntries(Object.entries(DEFAULT_CARDS).map(([role, card]) => [role, schemaFor(card)])) as Record<
    CardRole,
    Schema
  >;
}

export const profileSchema = section({
  $schema: z.string().optional(),
  acsUrl: z.string().refine(isHttpUrl, "must be a full http or https URL.").describe("Where the ACS takes a VEReq"),
  tlsRoots: z.string().optional().describe("PEM file: roots to trust for the ACS's TLS"),
  signingRoots: z.string().optional().describe("PEM file: roots to trust for its signatures"),
  ...ABOUT_THE_ACS,
  cards: section(byRole((card) => cardNumber.prefault(card))).prefault({}),
  expiries: section(byRole(() => expirySchema.optional()))
    .prefault({})
    .describe("Each card's expiry, YYMM. By default three years from now"),
  cases: ownCardsSchema(ACS_CASES),
  cavvKeys: cavvKeysSchema.optional().describe("The issuer's CAVV keys, for ACS-15"),
  cardholder: cardholderProfileSchema(CARDHOLDER).prefault({}),
  commands: commandsSchema.prefault({}),
}).superRefine(requireCodeCommand);

/** A loaded profile: its roots are PEM text and not paths, and its commands run in `folder`. */
export type Profile = z.output<typeof profileSchema> & { folder?: string };

export async function loadProfile(path: string, bytes: Buffer = readUserFile(path)): Promise<Profile> {
  return withRootsRead(await parseConfig(bytes, path, profileSchema), path);
}

/** For an ACS that is given by its URL alone: it is taken to be like the built-in one. */
export function builtInProfile(acsUrl: string): Profile {
  const features = ["digits13", "digits19", "attempts", "activation", "simulatorKeys"];
  return profileSchema.parse({ acsUrl, features, cavvKeys: SIMULATOR_KEYS });
}

export function issuerIn({ features, region, cardholder }: Profile): Issuer {
  return { features, region, appOnly: cardholder.steps.authenticate?.some(holdsSecret) === false };
}

/** The card that a case is played with. */
export interface Account {
  card: string;
  expiry?: string;
  password: string;
}

export function accountFor(
  { id, card: role, cavvKeys }: AcsCase,
  { cards, expiries, cases, cardholder }: Profile,
): Account {
  const own = cases[id] ?? {};
  const card = own.card ?? (cavvKeys === "simulator" ? DEFAULT_CARDS : cards)[role];
  const expiry = own.expiry ?? (card === cards[role] ? expiries[role] : undefined);
  return { card, expiry, password: own.password ?? cardholder.password };
}
