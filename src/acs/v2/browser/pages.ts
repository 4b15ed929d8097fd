import { createHash } from "node:crypto";
import { type Finding, isError } from "../../../common/finding.js";
import { toPlainJson } from "../../../common/plain-json.js";
import { HTML_CONTENT_TYPE, render } from "../../../common/views.js";
import { basePathOf } from "../../../http/addresses.js";
import type { Call } from "../../../http/call.js";
import { wantsJson } from "../../../http/call.js";
import type { Simulator } from "../../../http/simulator.js";
import type { HttpResponse } from "../../../protocol/protocol.js";
import { JSON_CONTENT_TYPE } from "../../../protocol/v2/http.js";
import { isAtLeast } from "../../../protocol/v2/versions.js";
import type { Dialog, Purchase } from "../../../purchase/v2/purchase.js";
import { acceptedOf, issuerOf, versionOf } from "../../../purchase/v2/purchase.js";
import { CARDHOLDER_PATH } from "../../../purchase/v2/urls.js";
import { nextDeadlineOf } from "../../../verdict/expectations.js";
import { cacheControlOf, FOCUS_SCRIPT } from "../../page-conduct.js";
import { hintFor, plannedMove, problemOf, WORDING } from "../dialog.js";
import { TRUST_QUESTION } from "../issuer/trust-list.js";
import { hasTrustPrompt } from "../trust-prompt.js";

// Inline, so that a page needs nothing else to go on. Every page also works without it.
const SCRIPT = `${FOCUS_SCRIPT}const form=document.forms[0],{after,twice}=form?.dataset??{};
if(twice)form.onsubmit=()=>{form.onsubmit=null;form.target="first-post";
const again=()=>{if(form.target){form.target="";form.submit()}};
document.querySelector("iframe").onload=again;setTimeout(again,3000)};
if(after){for(const input of form.querySelectorAll("[data-pit-answer]"))input.value=input.dataset.pitAnswer;
form.querySelector("[data-pit-next]").click()}
const late=document.querySelector("[data-pit-late]");if(late)setTimeout(()=>late.submit(),late.dataset.pitLate)`.replaceAll(
  "\n",
  "",
);

const SCRIPT_HASH = createHash("sha256").update(SCRIPT).digest("base64");

const HEADERS = {
  "content-type": HTML_CONTENT_TYPE,
  "content-security-policy": `default-src 'none'; style-src 'self'; script-src 'sha256-${SCRIPT_HASH}'; frame-src http: https:; base-uri 'none'`,
};

/** A browser's request to the ACS. */
export interface PageRequest {
  simulator: Simulator;
  call: Call;
  attempt: Purchase;
  /** Each page hands it on, so the ACS keeps none. */
  sessionData?: string;
}

export function asJson(name: string, content: object, decoded?: string): HttpResponse {
  return { name, status: 200, headers: { "content-type": JSON_CONTENT_TYPE }, body: toPlainJson(content), decoded };
}

export function page(
  { simulator, attempt, sessionData }: PageRequest,
  template: string,
  name: string,
  data: Record<string, unknown>,
): HttpResponse {
  const body = render(`emv/${template}`, {
    base: basePathOf(simulator.settings),
    page: template,
    caseId: attempt.caseId,
    merchant: attempt.merchantName,
    amount: acceptedOf(attempt)?.amount,
    card: attempt.card?.slice(-4),
    sessionData,
    script: SCRIPT,
    ...data,
  });
  const goesOnByItself = ["method", "result"].includes(template) || Boolean(data.playsItself);
  return { name, status: 200, headers: { ...HEADERS, "cache-control": cacheControlOf(goesOnByItself) }, body };
}

/** Up to 2.2.0 an ACS owes the browser a CRes after a timeout, so the built-in ACS's page asks for it by itself. */
function lateAfter(attempt: Purchase): number | undefined {
  const deadline = nextDeadlineOf(attempt);
  if (!deadline || !issuerOf(attempt) || isAtLeast(versionOf(attempt), "2.3.1")) return undefined;
  return Math.max(deadline - Date.now(), 0) + 1000;
}

export function screenPage(request: PageRequest, dialog: Dialog): HttpResponse {
  const { simulator, attempt } = request;
  const [screen = "code"] = dialog.screens;
  const move = plannedMove(attempt, screen);
  return page(request, "screen", `Page: ${screen}`, {
    ...WORDING[screen],
    page: screen,
    action: `${basePathOf(simulator.settings)}${CARDHOLDER_PATH}/${attempt.id}`,
    step: dialog.answers,
    hint: hintFor(attempt, screen),
    problem: problemOf(dialog),
    move,
    trustQuestion: (issuerOf(attempt)?.trust || hasTrustPrompt(attempt)) && TRUST_QUESTION,
    lateAfter: lateAfter(attempt),
    playsItself: move && simulator.settings.acsPage === "auto",
  });
}

/** For when the browser cannot be sent back to the merchant. */
export function deadEnd(request: PageRequest, findings: Finding[]): HttpResponse {
  const errors = findings.filter(isError);
  const answer = wantsJson(request.call)
    ? asJson("Refusal", { error: errors.map(({ message }) => message).join(" "), findings })
    : page(request, "dead-end", "Page: no way back", { errors });
  return { ...answer, status: 400 };
}
