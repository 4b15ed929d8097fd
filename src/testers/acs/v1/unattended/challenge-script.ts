// Describes 1.0.2 and its cases to the browser layer.
import { readPayload } from "../../../../protocol/v1/payload.js";
import { ACTIONS, type AcsCase, type Action } from "../../../../scenarios/v1/issuer/acs-case.js";
import { MARKUP_PROBE, SCRIPT_PROBE } from "../../../../scenarios/v1/issuer/acs-extra-cases.js";
import { CardholderError } from "../../../browser/cardholder-errors.js";
import type { ChallengeProtocol, ChallengeScript } from "../../../browser/challenge-script.js";
import { ACS_FRAME, CHECKOUT_PATH } from "../checkout.js";
import { type HandOff, TERM_PATH } from "../send-pareq.js";
import type { Account } from "./profile.js";

export const CHALLENGE_PROTOCOL: ChallengeProtocol = {
  frame: { ...ACS_FRAME, pagePath: CHECKOUT_PATH },
  resultField: "PaRes",
  probes: { markup: MARKUP_PROBE, script: SCRIPT_PROBE },
  names: { request: "PAReq", acsUrl: "VERes.url", returnUrl: "TermUrl", amount: "purchAmount", exponent: "exponent" },
  fixes: {
    amount:
      "Work the amount out from purchAmount, exponent and currency. Purchase.amount is not signed, so do not show it.",
    merchant: "Read Merchant.name as UTF-8, escape it for HTML once, and show it.",
    https: "Give an https url in the VERes, and use https in every form, script and redirect.",
    card: "Keep the card on the server. Look at the acctID, the url, hidden fields and cookies.",
    password: "Post the field to the ACS, and send the merchant only PaRes and MD.",
  },
  returnUrlRule: "page.term-url",
};

function judgeEarlyReturn(acsCase: AcsCase, action: Action, wasAsked: boolean): CardholderError | undefined {
  const { cardholder, change, answers, mustAsk } = acsCase;
  // A faulty PAReq may be answered at once, and an empty password may end the purchase.
  if ((change && !mustAsk) || answers[0] === "dead-end" || (wasAsked && cardholder[0] === "empty-password"))
    return undefined;
  // An ACS may let a cardholder through by risk alone, but not in a case that is about its pages.
  const isAboutThePages = mustAsk || cardholder.some((each) => each !== "right-password");
  return new CardholderError(`The ACS sent the browser back before the step where the cardholder ${ACTIONS[action]}.`, {
    severity: isAboutThePages ? "error" : "warning",
    mayBeTheCard: true,
  });
}

export function scriptFor(acsCase: AcsCase, { card, password }: Account, { url, ...fields }: HandOff): ChallengeScript {
  const { pages, answers, cardholder } = acsCase;
  const returnUrl = fields.TermUrl.replace(/\?.*/, "");
  const checkoutUrl = returnUrl.slice(0, returnUrl.lastIndexOf(TERM_PATH)) + CHECKOUT_PATH;
  const pareq = readPayload(fields.PaReq, "PaReq").message;
  const text = (path: string): string => pareq?.text(path) ?? "";
  return {
    form: { url, fields, returnUrl, framePageUrl: pages?.isFramed ? checkoutUrl : undefined },
    card,
    password,
    purchase: {
      minorUnits: text("Purchase.purchAmount"),
      exponent: text("Purchase.exponent"),
      merchantName: text("Merchant.name"),
    },
    actions: cardholder,
    checks: pages?.checks.map((check) => (check === "term-url" ? "return-url" : check)) ?? [],
    dropsCookies: pages?.dropsCookies,
    deadEnd: answers[0] === "dead-end" ? "expected" : answers.includes("dead-end") ? "after-reload" : undefined,
    onEarlyReturn: (action, wasAsked) => judgeEarlyReturn(acsCase, action, wasAsked),
  };
}
