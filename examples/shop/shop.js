// The shop's routes.
import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { browserOf } from "./browser-data.js";
import { rangeOf } from "./card-ranges.js";
import * as emv from "./emv.js";
import * as mpi from "./mpi.js";
import { newOrder, orders, settle } from "./orders.js";
import * as pages from "./pages.js";
import { listenForRreqs } from "./rreq-listener.js";
import { settings } from "./settings.js";

async function begin(order) {
  order.range = await rangeOf(order.card);
  const method = order.range && emv.methodForm(order);
  return method ? pages.methodPage(method, { url: "/authenticate", fields: { order: order.id } }) : authenticate(order);
}

/** EMV where the card can do it, and 1.0.2 otherwise. */
async function authenticate(order) {
  let step = order.range ? await emv.begin(order) : {};
  if (step.challenge) return pages.challengePage(step.challenge);
  if (!step.result) step = await mpi.begin(order);
  return step.form ? pages.redirectPage(step.form) : finish(order, () => step.result);
}

async function finish(order, result) {
  if (order) settle(order, result(order));
  return nextPage(order);
}

/** After a soft decline the cardholder is authenticated once more, with a challenge. Only EMV can ask for one. */
async function nextPage(order) {
  const payment = await order?.payment;
  if (payment !== "soft-declined" || !order.range || order.wantsChallenge)
    return pages.resultPage(payment, order?.issuerSays);
  order.stepUp ??= begin(newOrder({ ...order, wantsChallenge: true }));
  return order.stepUp;
}

const ROUTES = {
  "GET /": () => pages.checkoutPage(),

  "POST /pay"({ form, request }) {
    const [month, year] = form.expiry.split("/");
    const order = newOrder({
      card: form.card.replace(/\D/g, ""),
      expiry: year + month,
      cardholder: { cardholderName: form.name, email: form.email, billAddrLine1: form.address },
      browser: browserOf(request, form.browser),
      // A card is saved only after a challenge.
      wantsChallenge: form.save === "on",
    });
    return begin(order);
  },

  "POST /method-done"({ form }) {
    const order = orders.get(emv.decode(form.threeDSMethodData).threeDSServerTransID);
    if (order) order.isMethodDone = true;
    return pages.methodDonePage();
  },

  "POST /authenticate"({ form }) {
    const order = orders.get(form.order);
    order.afterMethod ??= authenticate(order);
    return order.afterMethod;
  },

  // The ACS is another site, so its posts come with no cookie. The order is found by what the form brings back.
  "POST /pares": ({ form }) => finish(orders.get(form.MD), (order) => mpi.finish(order, form.PaRes)),

  async "POST /cres"({ form }) {
    const order = orders.get(form.threeDSSessionData);
    if (order) await settle(order, emv.finish(order));
    // This answer shows in the challenge's frame, and the result belongs in the whole window.
    return pages.redirectPage({ url: "/result", fields: { order: form.threeDSSessionData } });
  },

  "POST /result": ({ form }) => nextPage(orders.get(form.order)),
};

async function serve(request, response) {
  const route = ROUTES[`${request.method} ${request.url.split("?")[0]}`];
  response.setHeader("content-type", "text/html; charset=utf-8");
  // The back button must not bring a payment page back, and with it a form that posts itself.
  response.setHeader("cache-control", "no-store");
  if (!route) return response.writeHead(404).end(pages.messagePage("There is no such page."));
  try {
    const form = Object.fromEntries(new URLSearchParams(await text(request)));
    response.end(await route({ request, form }));
  } catch (problem) {
    console.error(problem);
    response.writeHead(500).end(pages.messagePage("Something went wrong."));
  }
}

export async function openShop(port) {
  const server = createServer(serve).listen(port, "127.0.0.1");
  await once(server, "listening");
  settings.url = `http://127.0.0.1:${server.address().port}`;
  return { server, rreqServer: await listenForRreqs() };
}
