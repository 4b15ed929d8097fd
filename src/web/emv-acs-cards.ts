// A tester's own cards for the EMV cases. The log holds them only masked, so their browser keeps them, in cookies.
import type { FastifyReply } from "fastify";
import { parseInput } from "../common/input.js";
import { BUILT_IN_EMV_CARDS } from "../scenarios/built-in-acs.js";
import { EMV_CARD_ROLES, type EmvCardRole, NOBODYS_CARD } from "../scenarios/v2/issuer/acs-case.js";
import { type AreqRequest, areqRequestSchema } from "../testers/acs/v2/test-request.js";
import type { Typed } from "./acs-drafts.js";

const USUAL_CARDS: Record<EmvCardRole, string> = { ...BUILT_IN_EMV_CARDS, unknown: NOBODYS_CARD };

export function accountOf({ request }: FastifyReply, role: EmvCardRole): AreqRequest {
  const cookie = new RegExp(`(?:^|; )pit-emv-card-${role}=(\\d{13,19})-(\\d{4})?(?:;|$)`);
  const [, card = USUAL_CARDS[role], expiry] = cookie.exec(request.headers.cookie ?? "") ?? [];
  return { card, expiry };
}

/** Keeps the form's cards until the browser closes, for the pages under `path`. A wrong one is refused. */
export function rememberAccounts(reply: FastifyReply, path: string, typed: Typed): void {
  for (const role of EMV_CARD_ROLES.filter((each) => typed[`card-${each}`])) {
    const given = { card: typed[`card-${role}`]?.trim(), expiry: typed[`expiry-${role}`]?.trim() };
    const { card, expiry = "" } = parseInput(areqRequestSchema, given);
    reply.header("set-cookie", `pit-emv-card-${role}=${card}-${expiry}; Path=${path}; HttpOnly; SameSite=Strict`);
  }
}

export const withoutAccounts = (typed: Typed): Typed =>
  Object.fromEntries(Object.entries(typed).filter(([name]) => !/^(card|expiry)-/.test(name)));
