// The cases of the plan `shop` that are about the money.
import type { Behaviour, EmvScenario } from "./scenario.js";

export type Row = [id: string, card: string, required: boolean, title: string, behaviour: Behaviour];

const CHALLENGED: Behaviour = { ares: { status: "C" }, challenge: {} };

const ROWS: Row[] = [
  ["SH-01", "4012002000001010", true, "Authenticated, then declined", { gateway: { answer: "decline" } }],
  ["SH-02", "4012002000001028", false, "Soft decline", { gateway: { answer: "soft-decline" } }],
  ["SH-03", "4012002000001036", true, "The gateway's answer is lost", { gateway: { answer: "lost" } }],
  ["SH-04", "4012002000001044", false, "HTTP 503 from the gateway", { gateway: { answer: "unavailable" } }],
  ["SH-05", "4012002000001051", true, "Amount and currency", { ...CHALLENGED, gateway: { needsAmount: true } }],
  ["SH-10", "4012002000001101", false, "Save a card, and charge it", { ...CHALLENGED, gateway: { laterCharge: true } }],
];

export const shopCases = (group: string, rows: Row[]): EmvScenario[] =>
  rows.map(([id, card, required, title, behaviour]) => ({
    protocol: "v2",
    id,
    title,
    group,
    plan: "shop",
    side: "mpi",
    required,
    hasOutcome: true,
    card,
    ...behaviour,
  }));

export const MONEY_CASES: EmvScenario[] = shopCases("Shop: the money", ROWS);
