import { escapeMarkup } from "./http.js";
import { MERCHANT, PRICE } from "./settings.js";

const page = (body, script = "") => `<!DOCTYPE html>
<html lang="en"><meta charset="utf-8"><title>${MERCHANT.name}</title>
<body style="font: 1rem/2 sans-serif; max-width: 28rem; margin: 2rem auto"><h1>${MERCHANT.name}</h1>
${body}
<script>${script}</script></body></html>`;

const hidden = ([name, value]) => `<input type="hidden" name="${name}" value="${escapeMarkup(value)}">`;

const form = ({ url, fields }, target = "_self") =>
  `<form method="post" action="${escapeMarkup(url)}" target="${target}">${Object.entries(fields).map(hidden).join("")}</form>`;

const SUBMIT = "document.forms[0].submit();";

export const checkoutPage = () =>
  page(
    `<p>One book, ${PRICE.display}</p>
<form method="post" action="/pay">
<p><label>Card number <input name="card" required></label></p>
<p><label>Expiry <input name="expiry" placeholder="MM/YY" required></label></p>
<p><label>Name <input name="name" value="Ada Example" required></label></p>
<p><label>E-mail <input name="email" type="email" value="ada@example.com" required></label></p>
<p><label>Billing address <input name="address" value="1 Example Street" required></label></p>
<p><label><input type="checkbox" name="save"> Save the card, and send me a book each month</label></p>
<input type="hidden" name="browser"><button>Pay</button></form>`,
    `document.forms[0].browser.value =
  [screen.width, screen.height, screen.colorDepth, new Date().getTimezoneOffset(), navigator.language];`,
  );

/** Sends the whole window on. */
export const redirectPage = (next) => page(form(next, "_top"), SUBMIT);

export const challengePage = (challenge) =>
  page(`${form(challenge, "acs")}<iframe name="acs" title="Your bank" width="390" height="400"></iframe>`, SUBMIT);

/** Runs the 3DS Method unseen, and goes on when it is done or after 10 s. */
export const methodPage = (method, next) =>
  page(
    `<p>One moment…</p>${form(method, "method")}${form(next)}<iframe name="method" hidden></iframe>`,
    `window.goOn = () => { clearTimeout(timer); document.forms[1].submit(); };
const timer = setTimeout(goOn, 10000); ${SUBMIT}`,
  );

export const methodDonePage = () => page("", "parent.goOn();");

export const resultPage = (payment, issuerSays = "") =>
  page(
    payment === "paid"
      ? `<p id="paid">Thank you. Your order is paid.</p>`
      : `<p id="failed">The payment failed. ${escapeMarkup(issuerSays)}</p>`,
  );

export const messagePage = (text) => page(`<p id="message">${escapeMarkup(text)}</p>`);
