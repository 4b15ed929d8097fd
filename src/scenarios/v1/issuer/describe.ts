import { currencyOf } from "../../../protocol/iso-codes.js";
import {
  ACTIONS,
  type AcsAnswer,
  type AcsCase,
  ANSWERS,
  DEFAULT_CARDS,
  FEATURES,
  PAGE_CHECKS,
  SIGNER_CHECKS,
  UNTRUSTED_DS_TEXTS,
} from "./acs-case.js";

const joined = (parts: unknown[], separator: string): string => parts.filter(Boolean).join(separator);

export function describeCardholder({ cardholder, change, answers }: AcsCase): string {
  if (cardholder.length === 0) return "The cardholder does nothing.";
  const mayNotBeAsked = change || answers[0] === "dead-end";
  return `The cardholder ${cardholder.map((action) => ACTIONS[action]).join(", then ")}${mayNotBeAsked ? ", if asked" : ""}.`;
}

export function describeAnswers({ answers, judges, tolerated, withFeature, cavvKeys, signer, pages }: AcsCase): string {
  const describe = (answer: AcsAnswer): string =>
    /^[YNUA]/.test(answer) ? `${judges} ${ANSWERS[answer]}` : ANSWERS[answer];
  const parts = [
    `Answer with ${answers.map(describe).join(", or ")}`,
    tolerated && `${describe(tolerated.answer)} passes with a warning`,
    withFeature && `${describe(withFeature.answer)} from an ACS that does ${FEATURES[withFeature.feature]}`,
    cavvKeys && "CAVV result 2 from the simulated VCMS",
    signer && SIGNER_CHECKS[signer],
    ...(pages?.checks.map((check) => PAGE_CHECKS[check]) ?? []),
  ];
  return joined(parts, "; ");
}

function describeSending(acsCase: AcsCase): string {
  const { change, version, untrustedDs, judges, currency, form, pages } = acsCase;
  if (untrustedDs) return `Sends a VEReq as a DS that ${UNTRUSTED_DS_TEXTS[untrustedDs]}, then as the usual DS.`;
  const valid = `Sends a valid ${judges === "VERes" ? "VEReq" : "VEReq and PAReq"}${version === "1.0.1" ? " of version 1.0.1" : ""}.`;
  const sentences = [
    change ? `Sends a ${change.message} whose ${change.path} is ${change.title}.` : valid,
    currency && `The currency is ${currencyOf(currency)?.code}.`,
    form && `Its form has ${form.title}.`,
    pages?.isFramed && "The pages show in a frame of 390×400.",
    pages?.dropsCookies && "The browser drops its cookies before each step.",
    judges === "PARes" && describeCardholder(acsCase),
  ];
  return joined(sentences, " ");
}

export function describeAcsCase(acsCase: AcsCase): { card: string; does: string; must: string } {
  const must = joined(
    [`${describeAnswers(acsCase)}.`, acsCase.harm && `The harm if it does not: ${acsCase.harm}`],
    " ",
  );
  return { card: DEFAULT_CARDS[acsCase.card], does: describeSending(acsCase), must };
}
