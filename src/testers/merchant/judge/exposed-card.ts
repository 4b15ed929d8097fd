// The card number where it must not be: in a URL, in threeDSSessionData or in MD.

import { error, type Finding } from "../../../common/finding.js";
import { withoutQuery } from "../../../common/urls.js";
import type { Exchange } from "../../../log/model.js";
import { parseForm } from "../../../protocol/form.js";
import { holdsCard, whereInUrl } from "../card-exposure.js";
import { fieldsOf } from "./logged-fields.js";

const SESSION_FIELD = /^(MD|threeDSSessionData)$/i;
const URL_FIELD = /url$/i;

export function cardInUrl(field: string, where: string): Finding {
  return error("card.in-url", field, {
    message: `The card number is in a URL: ${where}. Browsers, proxies and servers keep URLs in their logs.`,
    actual: where,
    expected: "a URL with no card number",
    fix: "Send the card in the body of a POST, and name the order in a URL by an id of its own.",
  });
}

function cardInSession(field: string): Finding {
  return error("card.in-session-data", field, {
    message: `The card number is in ${field}, which passes through the browser and the issuer's pages. Encoding hides nothing.`,
    actual: "the card number",
    expected: "the order's id",
    fix: "Keep the card on your server, and send a key to the order.",
  });
}

function findAtGateway(exchanges: Exchange[], card: string): Finding[] {
  return exchanges
    .filter(({ to, url }) => to === "Acquirer" && holdsCard(url, card))
    .map(({ url }) => cardInUrl("Gateway URL", withoutQuery(url)));
}

function findInMessages(exchanges: Exchange[], card: string): Finding[] {
  return exchanges
    .filter(({ to }) => to === "DS" || to === "ACS")
    .flatMap(({ from, url, request }) => {
      const form = from === "Browser" ? parseForm(Buffer.from(request.body)) : [];
      const fields = [...form.map(({ name, value }) => [name, value]), ...Object.entries(fieldsOf(request))];
      return [["URL", url], ...fields] as [string, unknown][];
    })
    .flatMap(([name, value]) => {
      if (typeof value !== "string") return [];
      if (SESSION_FIELD.test(name)) return holdsCard(value, card) ? cardInSession(name) : [];
      return URL_FIELD.test(name) && holdsCard(value, card) ? cardInUrl(name, whereInUrl(value, card)) : [];
    });
}

/** Looks through what the shop sent to the simulator. The log keeps a test card as it came. */
export function findExposedCard(exchanges: Exchange[], card: string): Finding[] {
  return [...findInMessages(exchanges, card), ...findAtGateway(exchanges, card)];
}
