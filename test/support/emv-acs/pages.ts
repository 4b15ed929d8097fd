import type { Acs, Message, Transaction } from "./types.js";

const escapeHtml = (text: string) => text.replace(/[&<>"']/g, (letter) => `&#${letter.charCodeAt(0)};`);
const CURRENCIES = { "048": "BHD", 392: "JPY", 414: "KWD", 826: "GBP", 840: "USD", 978: "EUR" };
const STYLE = `body{font:14px/1.35 sans-serif;margin:10px;color:#123;background:#fff;overflow-wrap:anywhere}
h1{font-size:17px;margin:0}p{margin:8px 0}#otp{box-sizing:border-box;width:100%;max-width:220px;padding:6px;display:block}
button{padding:7px 12px}#notice{color:#a11}`;

const page = (body: string, head = "") => `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>Example Bank</title><style>${STYLE}</style>${head}</head><body>${body}</body></html>`;

function amount(acs: Acs, areq: Message) {
  const exponent = acs.has("always-two-decimals") ? 2 : Number(areq.purchaseExponent);
  const digits = areq.purchaseAmount.replace(/^0+/, "").padStart(exponent + 1, "0");
  const [major, minor] = [digits.slice(0, digits.length - exponent), digits.slice(digits.length - exponent)];
  const name = CURRENCIES[areq.purchaseCurrency] ?? `(currency ${areq.purchaseCurrency})`;
  if (!acs.has("european-amounts")) return `${name} ${major}${minor && `.${minor}`}`;
  return `${major.replace(/\B(?=(\d{3})+$)/g, ".")}${minor && `,${minor}`} ${name}`;
}

export function purchaseText(acs: Acs, areq: Message) {
  const shop = areq.merchantName ?? areq.threeDSRequestorName;
  const request = areq.purchaseAmount ? `asks for ${amount(acs, areq)} from` : "wants to check";
  return `${shop} ${request} your card ending in ${areq.acctNumber.slice(-4)}.`;
}

const hidden = (fields: Message) =>
  Object.entries(fields)
    .filter(([, value]) => typeof value === "string")
    .map(([name, value]) => `<input type="hidden" name="${name}" value="${escapeHtml(value)}">`)
    .join("");

export const textPage = (text: string) => page(`<h1>Example Bank</h1><p>${escapeHtml(text)}</p>`);

/** Posts a form at once, or by a button where there is no JavaScript. */
export function postingPage(action: string, fields: Message, { button = true, target = "_self" } = {}) {
  return page(`<form method="post" action="${escapeHtml(action)}" target="${target}">${hidden(fields)}
${button ? '<noscript><button id="ok">Continue</button></noscript>' : ""}</form>
<script>document.forms[0].submit()</script>`);
}

function question(acs: Acs, transaction: Transaction, notice: string) {
  const purchase = purchaseText(acs, transaction.areq);
  const task =
    transaction.kind === "outOfBand"
      ? "<p>Answer in the Example Bank app, then confirm here.</p>"
      : '<p><label>Your code <input id="otp" name="code" type="text" inputmode="numeric" autocomplete="off"></label></p>';
  const ticked = acs.has("trust-box-ticked") ? " checked" : "";
  const trust = `<p><label><input id="trust" name="trust" type="checkbox" value="Y"${ticked}> Trust this shop</label></p>`;
  return `<h1>Example Bank</h1><p>${acs.has("unescaped-merchant-name") ? purchase : escapeHtml(purchase)}</p>
<p id="notice" role="alert">${notice}</p>${task}${transaction.offersTrust ? trust : ""}`;
}

/** The acsHTML of an app's screen. The SDK has its own button to cancel. */
export function appPage(acs: Acs, transaction: Transaction, notice: string) {
  const logo = acs.has("html-loads-image") ? `<img alt="" src="${acs.urls.pages}/logo.png">` : "";
  const action = acs.has("html-posts-to-acs") ? `${acs.urls.pages}/answer` : "HTTPS://EMV3DS/challenge";
  return page(`${logo}<form method="${acs.has("html-form-uses-post") ? "post" : "get"}" action="${action}">
${question(acs, transaction, notice)}${hidden({ step: "confirm" })}<button id="ok" type="submit">Confirm</button></form>`);
}

/** Sends the code by fetch after two seconds, and keeps the page if the code is wrong. */
const CHECK_BY_SCRIPT = `<script>document.forms[0].onsubmit = (event) => {
  const field = document.getElementById("otp");
  if (!field || event.submitter?.id === "cancel") return;
  event.preventDefault();
  const body = new URLSearchParams(new FormData(event.target));
  const lock = (locked) => { field.disabled = document.getElementById("ok").disabled = locked; };
  lock(true);
  setTimeout(async () => {
    const html = await (await fetch(event.target.action, { method: "POST", body })).text();
    const notice = new DOMParser().parseFromString(html, "text/html").getElementById("notice");
    if (!notice) { document.open(); document.write(html); document.close(); return; }
    document.getElementById("notice").textContent = notice.textContent;
    field.value = "";
    lock(false);
  }, 2000);
};</script>`;

export function challengePage(acs: Acs, transaction: Transaction, notice: string) {
  const { areq, id } = transaction;
  // Up to 2.2.0 a challenge that timed out still owes the shop a CRes, which this refresh fetches.
  const refreshes = areq.messageVersion !== "2.3.1" && !acs.has("timeout-cres-from-server");
  const refresh = `<meta http-equiv="refresh" content="${Math.ceil(acs.timers.stepSeconds + 0.5)};url=/expired?id=${id}">`;
  const small = transaction.browser?.windowSize === "01";
  const extras = [
    acs.has("card-number-in-page") && hidden({ card: areq.acctNumber }),
    acs.has("wide-page") && '<div style="width:480px;height:1px"></div>',
    acs.has("image-over-http") && `<img alt="" src="${acs.shared.plainOrigin}/logo.png">`,
    acs.has("no-button-in-small-window") && small && "<style>#ok{display:none}</style>",
  ];
  // In a sandbox without allow-popups, open() gives null.
  const popUp = acs.has("needs-pop-up") ? ` onsubmit="const w = open(''); w?.close(); return !!w"` : "";
  return page(
    `<form method="post" action="${acs.urls.pages}/answer"${popUp}>${hidden({ id })}
${question(acs, transaction, notice)}${extras.filter(Boolean).join("")}
<button id="ok">Confirm</button> <button id="cancel" name="cancel" value="Y">Cancel</button></form>
${acs.has("checks-by-script") ? CHECK_BY_SCRIPT : ""}`,
    refreshes ? refresh : "",
  );
}
