// The plan `emv-extra`: what the card schemes add to EMV, and what has gone wrong in the field.
import type { Behaviour, EmvScenario } from "./scenario.js";

type Row = [id: string, card: string, title: string, behaviour: Behaviour];

/** After a non-payment a merchant may do nothing, so a case that is about the authorization needs a payment. */
const PAYMENT = { category: "01" } as const;
const EXEMPTION: Behaviour = { needs: { ...PAYMENT, challengeInd: "05" }, ares: { status: "I" }, must: ["exempted"] };
const CHALLENGE = { ares: { status: "C" } } as const;
const CARDHOLDER_INFO = `We couldn't confirm this payment. Call "Crédit Müller & Søn" – your card costs 0 € to replace.`;

const SCHEMES: Row[] = [
  ["EX-01", "4012002000002018", "Visa, an exemption", EXEMPTION],
  ["EX-02", "5200002000002025", "Mastercard, an exemption", EXEMPTION],
  ["EX-03", "5200002000002033", "Mastercard, a recurring payment", { needs: { ...PAYMENT, recurring: true } }],
  ["EX-04", "5200002000002041", "Mastercard, a challenge", { ...CHALLENGE, needs: { ...PAYMENT, dsTransID: true } }],
  ["EX-05", "4012002000002059", "A scheme's own reason", { needs: PAYMENT, ares: { status: "U", reason: "87" } }],
  ["EX-06", "4012002000002067", "The trust list", { ...CHALLENGE, challenge: { trustList: true } }],
  [
    "EX-07",
    "4012002000002075",
    "A message for the cardholder",
    { needs: PAYMENT, ares: { status: "N", cardholderInfo: CARDHOLDER_INFO } },
  ],
  ["EX-08", "4012002000002083", "A long acsURL with a query", { ares: { status: "C", longAcsUrl: true } }],
  ["EX-09", "4012002000002091", "Visa's required data", { needs: PAYMENT, schemeRules: "error" }],
];

const inApp = (challenge: Behaviour["challenge"]): Behaviour => ({
  ...CHALLENGE,
  needs: { channel: "app" },
  challenge,
});

const APP: Row[] = [
  ["EX-20", "4012002000002208", "CRes that lacks a required field", inApp({ fault: "no-ui-type" })],
  ["EX-21", "4012002000002216", "HTML with a link, not a form", inApp({ screens: ["html"], htmlLink: true })],
  ["EX-22", "4012002000002224", "To the bank's app and back", inApp({ screens: ["out-of-band"], appSwitch: true })],
];

const casesOf = (group: string, rows: Row[]): EmvScenario[] =>
  rows.map(([id, card, title, behaviour]) => ({
    protocol: "v2",
    id,
    title,
    group,
    plan: "emv-extra",
    side: "mpi",
    required: false,
    hasOutcome: true,
    card,
    ...behaviour,
  }));

export const EXTRA_CASES: EmvScenario[] = [...casesOf("EMV extra", SCHEMES), ...casesOf("EMV extra, in an app", APP)];
