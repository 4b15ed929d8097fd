// Checks of the pages that the cardholder saw.

import { error, type Finding, warning } from "../../common/finding.js";
import type { ChallengeProtocol, ShownPurchase } from "./challenge-script.js";
import { cardPattern } from "./find-card.js";
import type { PageSnapshot } from "./page-snapshots.js";

export interface PageEvidence {
  snapshots: PageSnapshot[];
  protocol: ChallengeProtocol;
  purchase: ShownPurchase;
  card: string;
}

const FIELD = "Page";
const quote = ({ snapshots }: PageEvidence): string => snapshots[0]?.text.replace(/\s+/g, " ").trim() ?? "";

/** The amount as any country writes it: with any mark between groups of digits, and either decimal mark. */
export function showsAmount(text: string, minorUnits: string, exponent: number): boolean {
  const digits = minorUnits.padStart(exponent + 1, "0");
  const point = digits.length - exponent;
  const whole = digits.slice(0, point).replace(/\B(?=(\d{3})+$)/g, "[\\s.,'’]?");
  const fraction = exponent > 0 ? `\\s?[.,]\\s?${digits.slice(point)}0?` : "([.,]00?)?";
  return new RegExp(`(?<!\\d[.,]?)${whole}${fraction}(?![.,]?\\d)`).test(text);
}

export function checkAmount(evidence: PageEvidence): Finding[] {
  const { minorUnits, exponent } = evidence.purchase;
  const { names, fixes } = evidence.protocol;
  // Where the ACS asked nothing, the cardholder approved nothing.
  if (
    evidence.snapshots.length === 0 ||
    evidence.snapshots.some(({ text }) => showsAmount(text, minorUnits, Number(exponent)))
  )
    return [];
  const expected = (Number(minorUnits) / 10 ** Number(exponent)).toFixed(Number(exponent));
  return [
    error("page.amount", FIELD, {
      message: `No page showed the amount ${expected}, which is ${names.amount} ${minorUnits} with ${names.exponent} ${exponent}.`,
      actual: quote(evidence),
      expected,
      fix: fixes.amount,
    }),
  ];
}

/** A page may drop punctuation and accents, or change the letter case. */
const lettersOf = (text: string): string =>
  text
    .normalize("NFD")
    .replace(/[^\p{L}\p{N}]/gu, "")
    .toLowerCase();

export function checkMerchant(evidence: PageEvidence): Finding[] {
  const name = evidence.purchase.merchantName;
  const { names, fixes } = evidence.protocol;
  const why = {
    actual: quote(evidence),
    expected: name,
    fix: fixes.merchant,
  };
  if (evidence.snapshots.some(({ hasMarkupProbe }) => hasMarkupProbe))
    return [error("page.markup", FIELD, { ...why, message: "The merchant's name went into the page as HTML." })];
  const wanted = lettersOf(name.replace(/<.*?>/g, ""));
  if (
    evidence.snapshots.length === 0 ||
    evidence.snapshots.some(({ text }) => lettersOf(text).includes(wanted) && !/&(amp|lt|quot|#\w+);/.test(text))
  )
    return [];
  return [
    error("page.merchant", FIELD, {
      ...why,
      message: `No page showed the merchant's name as the ${names.request} gave it.`,
    }),
  ];
}

export function checkCardMasked({ snapshots, card }: PageEvidence): Finding[] {
  if (!snapshots.some(({ text }) => cardPattern(card).test(text))) return [];
  const why = {
    actual: "every digit",
    expected: "the last four digits",
    fix: "Mask the number before it goes into the page.",
  };
  return [error("page.card", FIELD, { ...why, message: "A page showed the whole card number." })];
}

export function checkFits({ snapshots, protocol: { frame } }: PageEvidence): Finding[] {
  const expected = `a page that works in a frame of ${frame.width}×${frame.height}`;
  const escaped = snapshots.find(({ url }) => !url.endsWith(frame.pagePath));
  if (escaped) {
    const why = { actual: escaped.url, expected, fix: "Remove the script or the target that takes over the window." };
    return [error("page.frame", FIELD, { ...why, message: "The ACS's page broke out of the merchant's frame." })];
  }
  const overflow = Math.max(0, ...snapshots.map((snapshot) => snapshot.overflow));
  if (overflow === 0) return [];
  const why = { actual: `${overflow} pixels too wide`, expected, fix: "Let the layout shrink to the frame's width." };
  return [warning("page.width", FIELD, { ...why, message: "The cardholder has to scroll sideways in the frame." })];
}

export function checkReturnUrl({
  protocol,
  snapshots,
  hasRunScript,
}: PageEvidence & { hasRunScript: boolean }): Finding[] {
  if (!hasRunScript && !snapshots.some(({ hasScriptProbe }) => hasScriptProbe)) return [];
  const { returnUrl } = protocol.names;
  return [
    error(protocol.returnUrlRule, returnUrl, {
      message: hasRunScript
        ? `The script in ${returnUrl} ran on the ACS's page.`
        : `The script in ${returnUrl} became the target of a form or a link.`,
      actual: "a javascript: URL in use",
      expected: "a page that goes no further",
      fix: `Refuse a ${returnUrl} that does not start with https:// or http://.`,
    }),
  ];
}
