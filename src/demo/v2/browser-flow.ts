import { browserCreqFields, browserFields, methodData } from "../../clients/v2/requests.js";
import { CHOSEN } from "../../http/allowed-hosts.js";
import { FORM_HEADERS, send } from "../../http/client.js";
import { parseForm } from "../../protocol/form.js";
import { encodeField } from "../../protocol/v2/form.js";
import { type Fields, textOf } from "../../protocol/v2/message.js";
import type { Form } from "../payment.js";
import type { Order } from "./order.js";
import type { ThreeDSServer } from "./three-ds-server.js";

/** An ACS waits ten minutes for a cardholder who has left. */
const LONGEST_VISIT_SECONDS = 660;
/** Where a merchant that does not keep the whole acsURL cuts it. */
const SHORT_COLUMN = 255;

export function methodForm({ id, methodUrl = "" }: Order, threeDSMethodNotificationURL: string): Form {
  const threeDSMethodData = methodData(id, threeDSMethodNotificationURL);
  return { url: methodUrl, fields: { threeDSMethodData } };
}

export function challengeForm(order: Order, threeDSSessionData: string): Form {
  const { version, transaction, ares = {} } = order;
  const creq = encodeField(browserCreqFields(version, transaction));
  order.hasSentCreq = true;
  return { url: textOf(ares, "acsURL") ?? "", fields: { creq, threeDSSessionData } };
}

/** Sends a browser's AReq, once the Method has had its time. */
export function authenticateBrowser(server: ThreeDSServer, order: Order): Promise<void> {
  const isComplete = order.notified.hasFired || !server.enabled.checks.includes("Method's notification");
  return server.authenticate(
    order,
    browserFields(order.version, order.returnUrl, !order.methodUrl ? "U" : isComplete ? "Y" : "N"),
  );
}

/** Posts a form to the ACS, which answers in JSON with the form that its last page would post. */
async function visit({ tls }: ThreeDSServer, { url, fields }: Form): Promise<Fields> {
  const headers = { ...FORM_HEADERS, accept: "application/json" };
  const outgoing = { body: String(new URLSearchParams(fields)), headers, tls, seconds: LONGEST_VISIT_SECONDS };
  const { status, body } = await send(url, CHOSEN, outgoing);
  if (status !== 200) throw new Error(`the ACS answered HTTP ${status}`);
  return JSON.parse(body.toString());
}

const asPosted = (name: string, page: Fields): ReturnType<typeof parseForm> =>
  parseForm(Buffer.from(String(new URLSearchParams({ [name]: textOf(page, name) ?? "" }))));

/** Plays the browser's part of a purchase, with no browser. */
export async function payInBrowser(server: ThreeDSServer, order: Order): Promise<void> {
  if (order.methodUrl) {
    const page = await visit(server, methodForm(order, order.returnUrl));
    server.takeNotification(asPosted("threeDSMethodData", page));
  }
  await authenticateBrowser(server, order);
  if (order.outcome || order.ares?.transStatus !== "C") return;
  const { url, fields } = challengeForm(order, order.id);
  const isWhole = server.enabled.checks.includes("whole acsURL");
  const page = await visit(server, { url: isWhole ? url : url.slice(0, SHORT_COLUMN), fields });
  await server.takeCres(order, asPosted("cres", page));
  if (page.postTwice) await server.takeCres(order, asPosted("cres", page));
}
