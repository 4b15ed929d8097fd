// One purchase with no browser: pit test-merchant --exec "node examples/shop/buy.js"
// It opens the shop for that purchase, or uses the one that is open at SHOP_URL.
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { refreshRanges } from "./card-ranges.js";
import { chargeSavedCard } from "./orders.js";
import { settings } from "./settings.js";

const { PIT_ACTION = "pay", PIT_CASE, PIT_CARD, PIT_EXPIRY, PIT_DEAD_DS_URL, SHOP_URL } = process.env;
const FORM_TYPE = "application/x-www-form-urlencoded";
const CARDHOLDER = {
  name: "Ada Example",
  email: "ada@example.com",
  address: "1 Example Street",
  browser: "1280,720,24,0,en-US",
};
let cookie = "";

/** This script starts anew for each case, and to load fetch would double its time. */
async function postForm(url, fields, headers) {
  const { request } = await (url.protocol === "https:" ? import("node:https") : import("node:http"));
  const sent = request(url, { method: "POST", headers: { "content-type": FORM_TYPE, ...headers } });
  const [response] = await once(sent.end(String(new URLSearchParams(fields))), "response");
  const body = await text(response);
  if (response.statusCode !== 200) throw new Error(`${url.pathname} answered HTTP ${response.statusCode}: ${body}`);
  return { body, headers: response.headers };
}

async function postToShop(path, fields, { crossSite } = {}) {
  const sending = { accept: "text/html", "user-agent": "buy.js", cookie: crossSite ? "" : cookie };
  const { body, headers } = await postForm(new URL(path, settings.url), fields, sending);
  cookie = headers["set-cookie"]?.[0].split(";")[0] ?? cookie;
  return body;
}

/** Asked for JSON, the simulator plays the cardholder at once, and says what the browser would post to the shop. */
async function postToAcs(url, fields) {
  const { body } = await postForm(new URL(url), fields, { accept: "application/json" });
  const { TermUrl, notificationURL, threeDSMethodNotificationURL, postTwice, crossSite, ...back } = JSON.parse(body);
  const returnUrl = TermUrl ?? notificationURL ?? threeDSMethodNotificationURL;
  if (!returnUrl) return "";
  if (postTwice) await follow(await postToShop(returnUrl, back));
  return postToShop(returnUrl, back, { crossSite });
}

const unescaped = (html) => html.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code));

/** Posts each form of a page, as its script would, and gives the last page. */
async function follow(page) {
  let last = page;
  for (const [, action, inputs] of page.matchAll(/<form [^>]*action="([^"]+)"(.*?)<\/form>/g)) {
    const fields = [...inputs.matchAll(/name="(\w+)" value="([^"]*)"/g)].map(([, name, value]) => [
      name,
      unescaped(value),
    ]);
    last = await follow(await (action.startsWith("/") ? postToShop : postToAcs)(unescaped(action), fields));
  }
  return last;
}

const rreqAnswered = (server) =>
  new Promise((resolve) => server.on("request", (_, response) => response.on("close", resolve)));

async function buy(more) {
  const shop = SHOP_URL ? undefined : await (await import("./shop.js")).openShop(0);
  const rreq = shop && rreqAnswered(shop.rreqServer);
  if (SHOP_URL) settings.url = SHOP_URL;
  const expiry = `${PIT_EXPIRY.slice(2)}/${PIT_EXPIRY.slice(0, 2)}`;
  const page = await follow(await postToShop("/pay", { card: PIT_CARD, expiry, ...CARDHOLDER, ...more }));
  // In these cases an RReq follows the shop's Erro, and the shop must still be there to answer it.
  if (["EMV-39", "EMV-43"].includes(PIT_CASE)) await rreq;
  shop?.server.close();
  shop?.rreqServer.close();
  return { shown: page.includes('id="paid"') ? "success" : page.includes('id="failed"') ? "failure" : undefined };
}

const ACTIONS = {
  pay: buy,
  save: () => buy({ save: "on" }),
  charge: async () => ({ shown: (await chargeSavedCard(PIT_CARD, PIT_EXPIRY)) === "paid" ? "success" : "failure" }),
  // This process has no ranges yet: it loads them all, and then asks for the changes.
  ranges: () =>
    refreshRanges()
      .then(refreshRanges)
      .catch((problem) => console.error(problem.message)),
};

async function play() {
  if (PIT_CASE === "MPI-01") return { skip: "The shop keeps no 1.0.2 card ranges." };
  if (PIT_CASE === "MPI-02" && SHOP_URL) return { skip: "The open shop has one DS URL." };
  if (PIT_CASE === "MPI-02") settings.dsUrls.unshift(PIT_DEAD_DS_URL);
  return (await ACTIONS[PIT_ACTION]()) ?? {};
}

console.log(JSON.stringify(await play()));
