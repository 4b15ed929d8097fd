import { dirname, resolve } from "node:path";
import * as z from "zod";
import { parseConfig, readUserFile } from "../../../../common/config-file.js";
import { cardNumber, section } from "../../../../common/input.js";
import { didYouMean } from "../../../../common/nearest.js";
import { decodeText } from "../../../../common/text.js";
import { isHttpUrl } from "../../../../common/urls.js";
import { parseCertificates } from "../../../../pki/credential.js";
import { type AcsCase, type CardRole, DEFAULT_CARDS } from "../../../../scenarios/v1/issuer/acs-case.js";
import { ACS_CASES, findAcsCase } from "../../../../scenarios/v1/issuer/acs-cases.js";
import { CARDHOLDER } from "../../../../scenarios/v1/issuer/issuer-cards.js";
import type { Issuer } from "../../../../scenarios/v1/issuer/need.js";
import { SIMULATOR_KEYS } from "../../../../schemes/cavv.js";
import { cardholderProfileSchema, holdsSecret, someText, uses } from "../../../browser/cardholder-profile.js";
import { commandsSchema } from "../../profile-commands.js";
import { expirySchema } from "../purchase.js";
import { ABOUT_THE_ACS } from "../test-request.js";
import { cavvKeysSchema } from "../vcms.js";

function byRole<Schema extends z.ZodType>(schemaFor: (usualCard: string) => Schema): Record<CardRole, Schema> {
  return Object.fromEntries(Object.entries(DEFAULT_CARDS).map(([role, card]) => [role, schemaFor(card)])) as Record<
    CardRole,
    Schema
  >;
}

const ownCards = z
  .record(
    z.string(),
    section({ card: cardNumber.optional(), expiry: expirySchema.optional(), password: someText.optional() }),
  )
  .superRefine((given, context) => {
    for (const [id, { card }] of Object.entries(given)) {
      const complain = (message: string): void => context.addIssue({ code: "custom", path: [id], message });
      const acsCase = findAcsCase(id);
      if (!acsCase)
        complain(
          `there is no such case.${didYouMean(
            id,
            ACS_CASES.map((each) => each.id),
          )}`,
        );
      else if (card && acsCase.needsCard?.pattern.test(card) === false)
        complain(`its card must be ${acsCase.needsCard.title}.`);
    }
  })
  .default({})
  .describe("By case id: a `card`, an `expiry` or a `password` for that case alone");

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
  cases: ownCards,
  cavvKeys: cavvKeysSchema.optional().describe("The issuer's CAVV keys, for ACS-15"),
  cardholder: cardholderProfileSchema(CARDHOLDER).prefault({}),
  commands: commandsSchema.prefault({}),
}).superRefine(({ cardholder, commands }, context) => {
  if (
    !commands.code &&
    Object.values(cardholder.steps)
      .flat()
      .some((step) => uses(step, "code"))
  )
    context.addIssue({ code: "custom", path: ["cardholder", "steps"], message: "{code} needs commands.code." });
});

/** A loaded profile: its roots are PEM text and not paths, and its commands run in `folder`. */
export type Profile = z.output<typeof profileSchema> & { folder?: string };

export async function loadProfile(path: string): Promise<Profile> {
  const profile = await parseConfig(readUserFile(path), path, profileSchema);
  const folder = resolve(dirname(path));
  const readRoots = (file: string | undefined): string | undefined =>
    file && parseCertificates(decodeText(readUserFile(resolve(folder, file))), file).join("");
  return { ...profile, folder, tlsRoots: readRoots(profile.tlsRoots), signingRoots: readRoots(profile.signingRoots) };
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
