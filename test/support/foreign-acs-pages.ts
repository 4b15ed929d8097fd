// The pages of the foreign ACS, and the back doors that a profile's commands use.
import { randomInt } from "node:crypto";
import { decode, encode, field } from "./messages.js";

export const PASSWORD = "open sesame";
export const SELECTORS = {
  password: ".secret",
  submit: ".send",
  cancel: ".leave",
  decline: ".leave",
  newPassword: ".fresh",
  continue: ".onward",
};

const escaped = (text) =>
  text.replace(/[&<>"]/g, (each) => `&${{ "&": "amp", "<": "lt", ">": "gt", '"': "quot" }[each]};`);
const fromXml = (text) => text.replaceAll("&lt;", "<").replaceAll("&gt;", ">").replaceAll("&amp;", "&");
const hidden = (name, value) => `<input type="hidden" name="${name}" value="${value}">`;

// The field stays, and keeps its value, until the answer has come.
const CHECK_IN_PLACE = `<p id="note"></p><script>let isBusy;
document.forms[0].onsubmit = async (event) => {
  event.preventDefault();
  if (isBusy) return;
  isBusy = true;
  note.textContent = "Checking";
  const body = new URLSearchParams(new FormData(event.target, event.submitter));
  await new Promise((resolve) => setTimeout(resolve, 2000));
  const page = await (await fetch("/step", { method: "POST", body })).text();
  if (page.includes("PaRes")) return document.body.setHTMLUnsafe(page);
  [isBusy, note.textContent, event.target.answer.value] = [false, "Try again", ""];
}</script>`;
const POLL_THE_APP = `<script>const timer = setInterval(async () => {
  const page = await (await fetch("/step", { method: "POST", body: new URLSearchParams(new FormData(document.forms[0])) })).text();
  if (!page.includes("PaRes") || !document.querySelector(".app")) return;
  clearInterval(timer);
  document.body.setHTMLUnsafe(page);
}, 200)</script>`;

const SUBMIT = "document.forms[0].submit()";
/** The last two write their last page with setHTMLUnsafe, which runs no script. */
const BY_BUTTON = ["returns by a button", "checks the password in the page", "has only an app"];

export function standInPages({ has, admit, writePares, locked, bodyOf }) {
  const visits = [];
  const phone = {};

  function returnPage({ termUrl, md }, xml) {
    const kept = has("cuts MD at 255 bytes") ? md.slice(0, 255) : md;
    const fields = hidden("PaRes", encode(xml)) + hidden("MD", has("does not escape MD") ? kept : escaped(kept));
    const submit = has("returns by itself after 4 s") ? `setTimeout(() => ${SUBMIT}, 4000)` : SUBMIT;
    const onward = BY_BUTTON.some(has)
      ? '<button class="onward">Back to the shop</button>'
      : `<script>${submit}</script>`;
    return `<form method="post" action="${escaped(termUrl)}">${fields}${onward}</form>`;
  }

  function purchaseOf({ xml, pan }) {
    const digits = has("always shows two decimals") ? 2 : Number(field(xml, "exponent"));
    const price = Number(field(xml, "purchAmount")) / (has("shows minor units") ? 1 : 10 ** digits);
    const amount = has("shows the display amount")
      ? field(xml, "amount")
      : price.toLocaleString("de", { minimumFractionDigits: digits });
    const name = fromXml(field(xml, "name"));
    const read = has("reads UTF-8 as Latin-1") ? Buffer.from(name).toString("latin1") : name;
    const card = has("shows the whole card") ? pan.replace(/\d{4}/g, "$& ") : `**** ${pan.slice(-4)}`;
    return `<h1>Stand-in Bank</h1><p>${has("does not escape the merchant's name") ? read : escaped(read)}</p><p>${amount}</p><p>${card}</p>`;
  }

  function askPage(visit) {
    const { key, step, pan } = visit;
    const leak = has("hides the card in base64")
      ? hidden("state", Buffer.from(`{"pan":"${pan}"}`).toString("base64"))
      : "";
    const controls = {
      method:
        '<select name="answer" class="method"><option>Letter</option><option>SMS</option></select><button class="next">Next</button>',
      app: '<p class="app">Open your app.</p>',
    };
    const asking = controls[step] ?? `<input name="answer" class="${step}" required><button class="send">OK</button>`;
    const script = step === "app" ? POLL_THE_APP : has("checks the password in the page") ? CHECK_IN_PLACE : "";
    const leave = '<button class="leave" name="leave" value="1" formnovalidate>Leave</button>';
    const method = has("sends the password in a URL") ? "get" : "post";
    return `${purchaseOf(visit)}<form method="${method}" action="/step">${hidden("key", key)}${leak}${asking}${leave}</form>${script}`;
  }

  async function begin(form, response) {
    const xml = decode(form.get("PaReq"));
    const visit = { key: visits.length, xml, tries: 0, termUrl: form.get("TermUrl"), md: form.get("MD") };
    if (!/^https?:/.test(visit.termUrl) && !has("takes any TermUrl")) return response.writeHead(400) && "Bad request";
    const { pan, answer } = await admit(xml);
    if (answer) return returnPage(visit, answer);
    const earlier = visits.find((each) => each.xml === xml);
    if (earlier && has("refuses a reload")) return "This session has expired.";
    if (earlier && !has("forgets wrong passwords on a reload")) return askPage(earlier);
    const first = has("sends a code") ? "method" : has("has only an app") ? "app" : "secret";
    visits.push(Object.assign(visit, { pan, step: pan.endsWith("4484") ? "birthday" : first }));
    phone.decision = undefined;
    response.setHeader(
      "set-cookie",
      `session=${has("keeps the card in a cookie") ? Buffer.from(pan).toString("hex") : 1}; SameSite=None; Secure; Partitioned`,
    );
    return askPage(visit);
  }

  async function goOn(form, _, request) {
    if (has("needs its cookie") && !request.headers.cookie) return "Please allow cookies.";
    const [visit, answer] = [visits[form.get("key")], form.get("answer")];
    const end = async (status) => {
      visit.page ??= writePares(visit, status).then((xml) => returnPage(visit, xml));
      return visit.page;
    };
    const next = (step) => askPage(Object.assign(visit, { step }));
    if (form.has("leave")) return end(["birthday", "fresh"].includes(visit.step) ? "A" : "N");
    if (visit.step === "app") return phone.decision ? end(phone.decision === "approve" ? "Y" : "N") : "";
    if (visit.step === "method" && answer === "SMS") {
      phone.code = String(randomInt(1e6)).padStart(6, "0");
      return next("code");
    }
    const right = { secret: PASSWORD, code: phone.code }[visit.step];
    if (visit.step === "fresh" || answer === right || (answer === "" && has("accepts an empty password")))
      return end("Y");
    if (visit.step === "birthday" && answer === "0229") return next("fresh");
    if (++visit.tries < 4) return askPage(visit);
    if (has("locks a card")) locked.add(visit.pan);
    return end("N");
  }

  const routes = {
    "/auth": begin,
    "/step": goOn,
    "/phone/code": () => `Your code:\n${phone.code}\n`,
    "/phone/app": (form) => void Object.assign(phone, { decision: form.get("decision") }),
    "/unlock": (form) => void locked.delete(form.get("card")),
  };

  return async (request, response) => {
    const [path, query] = request.url.split("?");
    const form = new URLSearchParams((await bodyOf(request)) || query);
    response.setHeader("content-type", "text/html; charset=utf-8");
    if (has("refuses framing")) response.setHeader("x-frame-options", "SAMEORIGIN");
    response.end(await routes[path]?.(form, response, request));
  };
}
