import type { Attempt } from "./attempt.js";

/** What a pass can leave open. Reports list these, so that none claims more than was seen. The names are stored. */
export const NOT_PROVED = {
  outcome: "No outcome was reported, so nothing shows that the merchant read the answer and acted on it rightly.",
  inferred: "The decline was inferred from silence. An authorization that went elsewhere, or came later, was not seen.",
  "outcome-by-card":
    "The outcome named no transaction id, and the card had several purchases. A second authorization of one looks like the first of another.",
  "shared-outcome":
    "Several requests share one outcome, as tries of one order. Separate orders with that card would look the same.",
  fallback:
    "The later request was taken for a fallback. The merchant's next purchase with that card would look the same.",
  "browser-return":
    "The simulator does not see what the browser posts to the shop, so it did not see that the return was played as the case says.",
  "earlier-load":
    "The shop did not load its card ranges when asked, so its latest load of the last 24 hours counted. That may have been another build's.",
  "app-switch":
    "The simulator does not see the phone switch apps, so it did not see the merchant's app come back by its link.",
  "own-timer": "The DS ended the silence, so nothing shows that the peer has a timer of its own.",
  "masked-card": "A later pass cleared a failure with the same masked number, which may be another card.",
  amount: "The authorization's amount or currency was not checked against the authenticated one.",
  card: "The authorization had a token in place of the card, so the card was not checked.",
  corrected:
    "The outcome was typed on the page and then corrected by hand, so only that person saw what the merchant did.",
  "acs-pages":
    "The case was played by hand. The simulator saw the ACS's messages, but not its pages or what was typed into them.",
  "acs-refusal":
    "The ACS gave the untrusted DS an error that does not say that access was denied. It may have taken the DS, and failed for another reason.",
  "acs-url":
    "The ACS has another acsURL for each transaction, so the CReq went to an earlier challenge's. It may have been refused for that alone.",
  "acs-declined":
    "The ACS answered N, U or R to a challenge indicator. It may have done so for another reason, such as a limit on open challenges.",
  "acs-no-challenge": "The ACS challenged neither card, so no RReq showed that it keeps the message category.",
  "acs-non-payment": "No challenge of a non-payment was answered, so its RReq with Y and its CRes were not seen.",
  "acs-code-after-end":
    "The right code was sent again only after Y. Nothing shows that the ACS refuses it after a challenge has ended with N.",
  "non-payment": "The request was a non-payment, so nothing shows how the merchant would authorize a payment.",
};

export type NotProved = keyof typeof NOT_PROVED;

export function noteNotProved({ notProved }: Attempt, name: NotProved): void {
  if (!notProved.includes(name)) notProved.push(name);
}
