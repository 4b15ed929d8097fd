// Finds a card number where servers and browsers would log it.
import { undoPercents } from "../../common/escapes.js";
import { withoutQuery } from "../../common/urls.js";

const ENCODED = /[\w+/-]{18,}/g;

/** Base64 may begin anywhere in a run of its letters, such as a path, so each of the four alignments is tried. */
const decodingsOf = (text: string): string[] =>
  [0, 1, 2, 3].map((skip) => Buffer.from(text.slice(skip), "base64").toString("latin1"));

/** Whether the text holds the number as it is, in groups, URL-encoded, in base64 or in hexadecimal. */
export function holdsCard(text: string, card: string): boolean {
  const plain = undoPercents(text);
  const forms = [plain, ...(plain.match(ENCODED) ?? []).flatMap(decodingsOf)];
  return (
    forms.some((form) => form.replace(/[ +-]/g, "").includes(card)) || plain.includes(Buffer.from(card).toString("hex"))
  );
}

/** Names the URL and the parameter that has the card. The other parameters may be secrets. */
export function whereInUrl(url: string, card: string): string {
  const parameters = [...new URLSearchParams(/[?#](.*)$/s.exec(url)?.[1])];
  const name = parameters.find(([, value]) => holdsCard(value, card))?.[0];
  return name ? `${withoutQuery(url)}?${name}=…` : withoutQuery(url);
}
