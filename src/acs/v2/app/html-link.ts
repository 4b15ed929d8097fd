// An HTML screen that is answered by a link. Some SDKs catch only a form's submit.
import { error, type Finding } from "../../../common/finding.js";
import { type Fields, textOf } from "../../../protocol/v2/message.js";
import { type Purchase, scenarioOf } from "../../../purchase/v2/purchase.js";
import type { Move } from "../dialog.js";

/** It differs from the usual code, so that only an SDK which read the link can send it. */
export const LINK_CODE = "approved-by-link";

export const hasHtmlLink = (attempt: Purchase): boolean => scenarioOf(attempt).challenge?.htmlLink === true;

/** For a CReq that answers a screen. The cardholder types nothing there, so any other entry is the SDK's fault. */
export function checkLinkEntry(attempt: Purchase, creq: Fields, move: Move): Finding[] {
  if (!hasHtmlLink(attempt) || !("entry" in move) || move.entry === LINK_CODE) return [];
  return [
    error("creq.link-data", "challengeHTMLDataEntry", {
      message: "The CReq lacks the query of the link in acsHTML.",
      actual: textOf(creq, "challengeHTMLDataEntry") ?? "",
      expected: `code=${LINK_CODE}`,
      fix: "Catch every navigation to HTTPS://EMV3DS/challenge, by a link as by a form, and send its query.",
    }),
  ];
}
