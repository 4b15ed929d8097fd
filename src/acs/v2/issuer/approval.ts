// `POST /3DS2/ACS-approval`: the cardholder's answer in the bank's app, for the built-in ACS.

import type { Call } from "../../../http/call.js";
import { beginExchange, withAnswer } from "../../../http/call.js";
import type { Simulator } from "../../../http/simulator.js";
import { parseForm } from "../../../protocol/form.js";
import type { HttpResponse } from "../../../protocol/protocol.js";
import { answered, DENIED } from "../../../purchase/v2/challenge-results.js";
import type { Purchase } from "../../../purchase/v2/purchase.js";
import { challengeOf, isChallengeOpen, isEmvPurchase, issuerOf } from "../../../purchase/v2/purchase.js";
import { setResult } from "../../../purchase/v2/transitions.js";
import { BUILT_IN_ACS_RUN } from "../../../scenarios/built-in-acs.js";

/** An open request is among a card's latest transactions. */
const SEARCHED = 200;

const plainText = (status: number, text: string): HttpResponse => ({
  name: "Text",
  status,
  headers: { "content-type": "text/plain; charset=utf-8" },
  body: `${text}\n`,
});

function awaitsApproval(attempt: Purchase): boolean {
  const [challenge, issuer] = [challengeOf(attempt), issuerOf(attempt)];
  if (!challenge || !issuer || issuer.approval || !isChallengeOpen(attempt)) return false;
  return challenge.ares.status === "D" || challenge.screens.includes("out-of-band");
}

export async function serveApproval({ log }: Simulator, call: Call): Promise<HttpResponse> {
  call.run = BUILT_IN_ACS_RUN;
  const form = parseForm(call.body);
  const [card = "", decision] = ["card", "decision"].map((name) => form.find((each) => each.name === name)?.value);
  if (decision !== "approve" && decision !== "deny")
    return plainText(400, "Post a form with the fields card, and decision: approve or deny.");
  const nothingOpen = plainText(404, "No out-of-band or decoupled request is open for this card.");
  const found = log.attempts.withCard(call.run, card, SEARCHED).filter(isEmvPurchase).find(awaitsApproval);
  if (!found) return nothingOpen;
  return log.withLock(found, async (attempt) => {
    const issuer = issuerOf(attempt);
    if (!issuer || !awaitsApproval(attempt)) return nothingOpen;
    issuer.approval = decision;
    // An out-of-band challenge ends only when the cardholder goes on in the browser or the app.
    if (challengeOf(attempt)?.ares.status === "D")
      setResult(attempt, decision === "approve" ? answered(attempt) : DENIED);
    const answer = plainText(200, decision === "approve" ? "Approved." : "Denied.");
    const exchange = beginExchange(call, "Browser", "ACS", { name: "Answer in the bank's app" }, []);
    await log.record(attempt, withAnswer(exchange, answer));
    return answer;
  });
}
