// What the ACS profiles of both protocols have in common.

import { dirname, resolve } from "node:path";
import * as z from "zod";
import { readUserFile } from "../../common/config-file.js";
import { cardNumber, section } from "../../common/input.js";
import { didYouMean } from "../../common/nearest.js";
import { decodeText } from "../../common/text.js";
import { parseCertificates } from "../../pki/credential.js";
import type { CardholderProfile } from "../browser/cardholder-profile.js";
import { someText, uses } from "../browser/cardholder-profile.js";
import { expirySchema } from "./terms.js";

interface CaseWithCard {
  id: string;
  needsCard?: { pattern: RegExp; title: string };
}

export const ownCardsSchema = (cases: CaseWithCard[]) =>
  z
    .record(
      z.string(),
      section({ card: cardNumber.optional(), expiry: expirySchema.optional(), password: someText.optional() }),
    )
    .superRefine((given, context) => {
      const ids = cases.map(({ id }) => id);
      for (const [id, { card }] of Object.entries(given)) {
        const complain = (message: string): void => context.addIssue({ code: "custom", path: [id], message });
        const acsCase = cases[ids.indexOf(id)];
        if (!acsCase) complain(`there is no such case.${didYouMean(id, ids)}`);
        else if (card && acsCase.needsCard?.pattern.test(card) === false)
          complain(`its card must be ${acsCase.needsCard.title}.`);
      }
    })
    .default({})
    .describe("By case id: a `card`, an `expiry` or a `password` for that case alone");

export function requireCodeCommand(
  { cardholder, commands }: { cardholder: Pick<CardholderProfile, "steps">; commands: { code?: string } },
  context: z.RefinementCtx,
): void {
  const steps = Object.values(cardholder.steps).flat();
  if (!commands.code && steps.some((step) => uses(step, "code")))
    context.addIssue({ code: "custom", path: ["cardholder", "steps"], message: "{code} needs commands.code." });
}

/** Puts each file's PEM text in place of its path, and adds the folder in which the profile's commands run. */
export function withRootsRead<Given extends { tlsRoots?: string; signingRoots?: string }>(
  profile: Given,
  path: string,
): Given & { folder: string } {
  const folder = resolve(dirname(path));
  const readRoots = (file: string | undefined): string | undefined =>
    file && parseCertificates(decodeText(readUserFile(resolve(folder, file))), file).join("");
  return { ...profile, folder, tlsRoots: readRoots(profile.tlsRoots), signingRoots: readRoots(profile.signingRoots) };
}
