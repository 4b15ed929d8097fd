import { createHash } from "node:crypto";
import { type Finding, isError } from "../../common/finding.js";
import { HTML_CONTENT_TYPE, render } from "../../common/views.js";
import { basePathOf } from "../../http/addresses.js";
import type { Simulator } from "../../http/simulator.js";
import { currencyOf } from "../../protocol/iso-codes.js";
import type { HttpResponse } from "../../protocol/protocol.js";
import { peek } from "../../protocol/v1/peek.js";
import type { Reading } from "../../protocol/v1/read.js";
import { REFERENCE } from "../../purchase/v1/acs-url.js";
import { type Dialog, type Purchase, type Result, scenarioOf } from "../../purchase/v1/purchase.js";
import { CARDHOLDER } from "../../scenarios/v1/issuer/issuer-cards.js";
import { postsTwice } from "../../scenarios/v1/scenario.js";
import type { Attempt } from "../../verdict/attempt.js";
import { asOwnSite } from "../own-site.js";
import { cacheControlOf, FOCUS_SCRIPT } from "../page-conduct.js";
import { MOST_TRIES } from "./dialog.js";
import type { Posted } from "./pareq-form.js";
import type { Written } from "./pares.js";

export const CARDHOLDER_PATH = "/PIT/ACS-cardholder";

// Inline, so that the page needs nothing else to go on. Every page also works without it.
const SCRIPT = `${FOCUS_SCRIPT}const form=document.forms[0],{after,twice,fill}=form.dataset;
if(fill)form.PaRes.value=fill;
if(twice)form.onsubmit=()=>{const{target}=form;form.onsubmit=null;form.target="first-post";
const again=()=>{if(form.target!==target){form.target=target;form.submit()}};
document.querySelector("iframe").onload=again;setTimeout(again,3000)};
if(after)setTimeout(()=>form.requestSubmit(),after*1000)`.replaceAll("\n", "");

const SCRIPT_HASH = createHash("sha256").update(SCRIPT).digest("base64");
const POLICY = `default-src 'none'; style-src 'self'; script-src 'sha256-${SCRIPT_HASH}'; frame-src http: https:; base-uri 'none'`;

const STATUS_WORDS = { Y: "Authenticated", A: "Attempt", N: "Not authenticated", U: "Unable to authenticate" };

export interface PageRequest {
  simulator: Simulator;
  attempt: Attempt<Purchase>;
  posted: Posted;
}

/** The cardholder must see the amount that is signed, so the merchant's own wording shows only where it agrees. */
function amountToShow(reading: Reading): string | undefined {
  const [worded, price = "", exponent = "", currency = ""] = ["amount", "purchAmount", "exponent", "currency"].map(
    (name) => peek(reading, `Purchase.${name}`),
  );
  const agrees = worded && !reading.findings.some(({ field }) => field === "PAReq.Purchase.amount");
  if (agrees || !/^\d{1,12}$/.test(price) || !/^\d$/.test(exponent)) return worded?.slice(0, 40);
  const signed = (Number(price) / 10 ** Number(exponent)).toFixed(Number(exponent));
  return `${currencyOf(currency)?.code ?? ""} ${signed}`.trim();
}

function page(
  { simulator, attempt, posted }: PageRequest,
  template: string,
  name: string,
  data: Record<string, unknown>,
): HttpResponse {
  const { denyFraming, crossSite, afterPaying } = scenarioOf(attempt).page ?? {};
  const headers: Record<string, string> = {
    "content-type": HTML_CONTENT_TYPE,
    "cache-control": cacheControlOf(afterPaying !== "back" && Boolean(data.postsItself || data.step === "wait")),
    "content-security-policy": POLICY,
  };
  if (denyFraming) {
    headers["x-frame-options"] = "DENY";
    headers["content-security-policy"] += "; frame-ancestors 'none'";
  }
  const body = render(`acs/${template}`, {
    base: basePathOf(simulator.settings),
    template,
    caseId: attempt.caseId,
    merchant: peek(posted.reading, "Merchant.name")?.slice(0, 60),
    amount: amountToShow(posted.reading),
    card: attempt.card?.slice(-4),
    script: SCRIPT,
    ...data,
  });
  return { name, status: 200, headers: crossSite && template === "result" ? asOwnSite(headers) : headers, body };
}

export function stepPage(
  request: PageRequest,
  { steps: [step], failures, status }: Dialog,
  secondsLeft: number,
): HttpResponse {
  const { simulator, attempt, posted } = request;
  return page(request, "step", `Page: ${step}`, {
    step,
    action: `${basePathOf(simulator.settings)}${CARDHOLDER_PATH}?${REFERENCE}=${attempt.id}`,
    posted,
    failures,
    triesLeft: failures > 0 ? MOST_TRIES - failures : undefined,
    cardholder: CARDHOLDER,
    hasRightPassword: status !== "N",
    secondsLeft: Math.ceil(secondsLeft),
  });
}

export function resultPage(request: PageRequest, result: Result, { name, payload, xml }: Written): HttpResponse {
  const { simulator, attempt, posted } = request;
  const { autoSubmit, postTwice, returnDelaySeconds, postsToParent, filledByScript, afterPaying } =
    scenarioOf(attempt).page ?? {};
  const answer = page(request, "result", name, {
    termUrl: posted.termUrl,
    md: posted.md,
    payload,
    result: result.error ? `Error ${result.error.code}` : `${result.status}: ${STATUS_WORDS[result.status]}`,
    problem: attempt.findings.concat(posted.exchange.findings).find(isError)?.message,
    // A browser lets a frame take over its parent only after a click.
    postsItself: !postsToParent && (autoSubmit || returnDelaySeconds || simulator.settings.acsPage !== "submit"),
    postsToParent,
    filledByScript,
    afterPaying,
    postTwice: postTwice && result.isPlanned,
  });
  return { ...answer, decoded: xml };
}

export function resultAsJson({ attempt, posted }: PageRequest, { name, payload, xml }: Written): HttpResponse {
  const postTwice = postsTwice(scenarioOf(attempt)) || undefined;
  const crossSite = scenarioOf(attempt).page?.crossSite || undefined;
  const body = JSON.stringify({ TermUrl: posted.termUrl, PaRes: payload, MD: posted.md, postTwice, crossSite });
  return { name, status: 200, headers: { "content-type": "application/json; charset=utf-8" }, body, decoded: xml };
}

/** For when the browser cannot be sent back to the merchant. */
export function deadEndPage(request: PageRequest, findings: Finding[], asJson: boolean): HttpResponse {
  const errors = findings.filter(isError);
  if (!asJson) return { ...page(request, "dead-end", "Page: no way back", { errors }), status: 400 };
  const body = JSON.stringify({ error: errors.map(({ message }) => message).join(" "), findings });
  return { name: "Refusal", status: 400, headers: { "content-type": "application/json; charset=utf-8" }, body };
}
