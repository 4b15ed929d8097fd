import { acceptsNoCode, answered, cancelled, DENIED, outOfTries } from "../../purchase/v2/challenge-results.js";
import type { Challenge } from "../../purchase/v2/purchase.js";
import { type Dialog, issuerOf, type Purchase, resultOf, scenarioOf } from "../../purchase/v2/purchase.js";
import { SECONDS, setResult } from "../../purchase/v2/transitions.js";
import { CHALLENGE_CODE, MOST_TRIES, type Screen } from "../../scenarios/v2/faults.js";
import { waitFor } from "../../verdict/expectations.js";
import { hasHtmlLink, LINK_CODE } from "./app/html-link.js";
import { APPROVAL_PATH } from "./issuer/profile.js";
import { hasTrustPrompt } from "./trust-prompt.js";

const WRONG_CODE = "0000";

/** What each screen says, in a browser and in an app. Any of the options passes. */
export const WORDING: Record<Screen, { header: string; text: string; options?: Record<string, string> }> = {
  code: { header: "Confirm your purchase", text: "We have sent a code to your phone." },
  html: { header: "Confirm your purchase", text: "We have sent a code to your phone." },
  choice: {
    header: "Confirm your purchase",
    text: "Where shall we reach you?",
    options: { sms: "Text message", mail: "E-mail" },
  },
  choices: {
    header: "Confirm your purchase",
    text: "Which of these do you use?",
    options: { card: "This card", app: "Our app", web: "Online banking" },
  },
  "out-of-band": { header: "Approve in your bank's app", text: "Approve the purchase there, then go on here." },
};

/** What the cardholder did on a screen. */
export type Move = { cancel: string } | { resend: true } | { stay: true } | { entry: string; trusts?: boolean };

const cardholderSeconds = (attempt: Purchase): number => scenarioOf(attempt).challenge?.seconds ?? SECONDS.cardholder;

export const cardholderLeaves = (attempt: Purchase): boolean => scenarioOf(attempt).challenge?.cardholder === "leaves";

export function hintFor(attempt: Purchase, screen: Screen): string {
  if (cardholderLeaves(attempt))
    return `For this case, do nothing: it times out after ${cardholderSeconds(attempt)} s.`;
  if (scenarioOf(attempt).challenge?.cardholder === "cancels") return "For this case, cancel.";
  if (screen === "out-of-band")
    return issuerOf(attempt) ? `In this test, the app is a POST to ${APPROVAL_PATH}.` : "In this test, just go on.";
  if (hasHtmlLink(attempt)) return "Follow the link.";
  if (WORDING[screen].options) return "Any answer will do.";
  return acceptsNoCode(attempt) ? "No code is right for this card." : `The code is ${CHALLENGE_CODE}.`;
}

export function problemOf({ failures }: Dialog): string | undefined {
  const left = MOST_TRIES - failures;
  return failures > 0 ? `That is not right. ${left} ${left === 1 ? "try" : "tries"} left.` : undefined;
}

/** What the case's own cardholder does on a screen. Undefined where they walk away, or where a tester plays them. */
export function plannedMove(attempt: Purchase, screen: Screen): Move | undefined {
  if (cardholderLeaves(attempt) || issuerOf(attempt)) return undefined;
  if (scenarioOf(attempt).challenge?.cardholder === "cancels") return { cancel: "01" };
  const [option] = Object.keys(WORDING[screen].options ?? {});
  return { entry: option ?? (acceptsNoCode(attempt) ? WRONG_CODE : CHALLENGE_CODE), trusts: true };
}

export function beginDialog(attempt: Purchase, challenge: Challenge, creqDigest?: string): Dialog {
  challenge.dialog = { screens: [...challenge.screens], answers: 0, failures: 0, creqDigest };
  waitFor(attempt, "challenge", cardholderSeconds(attempt));
  return challenge.dialog;
}

function isRight(attempt: Purchase, screen: Screen, entry: string): boolean {
  const { options } = WORDING[screen];
  const keys = screen === "choices" ? entry.split(",") : [entry];
  if (options) return keys.every((key) => Object.hasOwn(options, key.trim()));
  const code = hasHtmlLink(attempt) ? LINK_CODE : CHALLENGE_CODE;
  return screen === "out-of-band" || (entry.trim() === code && !acceptsNoCode(attempt));
}

/** Applies a move to the current screen, and sets the result if that ends the challenge. Returns what was done, for the log. */
export function advance(attempt: Purchase, dialog: Dialog, move: Move): string {
  if ("cancel" in move) {
    setResult(attempt, cancelled(attempt, move.cancel));
    return "The cardholder cancelled.";
  }
  waitFor(attempt, "challenge", cardholderSeconds(attempt));
  if ("resend" in move) return "The cardholder asked for a new code.";
  if ("stay" in move) return "The CReq has oobContinue false, so the cardholder did not go on.";
  const issuer = issuerOf(attempt);
  const isInBankApp = issuer && dialog.screens[0] === "out-of-band";
  if (isInBankApp && !issuer.approval) return "The cardholder went on, but has not answered in the bank's app.";
  dialog.answers++;
  if (isInBankApp && issuer.approval === "deny") {
    setResult(attempt, DENIED);
    return "The cardholder had denied the purchase in the bank's app.";
  }
  if (issuer?.trust) issuer.trust = move.trusts ? "agreed" : "offered";
  if (hasTrustPrompt(attempt)) dialog.trusts = move.trusts;
  if (!isRight(attempt, dialog.screens[0] ?? "code", move.entry)) {
    if (++dialog.failures >= MOST_TRIES) setResult(attempt, outOfTries(attempt));
    return `The cardholder gave ${move.entry ? "a wrong" : "no"} answer${resultOf(attempt) ? " for the last time" : ""}.`;
  }
  dialog.screens.shift();
  dialog.failures = 0;
  if (dialog.screens.length === 0) setResult(attempt, answered(attempt));
  return "The cardholder gave a right answer.";
}
