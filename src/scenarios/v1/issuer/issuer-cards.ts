import { BUILT_IN_ACS_CASE } from "../../built-in-acs.js";
import type { Behaviour, Scenario } from "../scenario.js";
import { type CardRole, DEFAULT_CARDS } from "./acs-case.js";

/** Ends the URL at which the built-in ACS serves only a DS with a client certificate. */
export const STRICT = "/strict";

/** What the built-in ACS's pages accept. They say so themselves. */
export const CARDHOLDER = { password: "test1234", identity: "1234" };

const ENROLLED: Behaviour = { page: { dialog: "password", autoSubmit: true } };
const UNENROLLED: Behaviour = { ds: { enrolled: "N" } };

const BEHAVIOURS: Record<CardRole, Behaviour> = {
  enrolled: ENROLLED,
  digits13: ENROLLED,
  digits19: ENROLLED,
  unenrolled: UNENROLLED,
  attempt: { acs: { status: "A" }, page: { autoSubmit: true } },
  activation: { page: { dialog: "activation", autoSubmit: true } },
};

const BY_CARD = new Map(Object.entries(DEFAULT_CARDS).map(([role, card]) => [card, BEHAVIOURS[role as CardRole]]));

export function isIssuerCard(card: string): boolean {
  return BY_CARD.has(card);
}

/** How the built-in ACS treats a card when a DS asks it directly. */
export function issuerScenario(card: string): Scenario {
  return { ...BUILT_IN_ACS_CASE, ...(BY_CARD.get(card) ?? UNENROLLED) };
}
