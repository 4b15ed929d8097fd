import { undoPercents } from "../../common/escapes.js";
import type { Call } from "../../http/call.js";
import { queryOf } from "../../http/call.js";
import { HIDDEN, type Masker } from "../../masking/masker.js";
import type { HttpMessage } from "../../protocol/protocol.js";
import { type Field, nameOf } from "./fields.js";

const PLAIN_HEADER = /^(host|user-agent|accept|content-(type|length|encoding))$/i;
const MOST_KEPT = 200;

/**
 * What the log keeps of a gateway call: every name, and only the values in `shown`.
 * A security code or a key may go by any name, so no list of names to hide could be trusted.
 */
export function redactRequest(
  name: string,
  { raw: { rawHeaders } }: Call,
  fields: Field[],
  shown: Map<Field, string> = new Map(),
): HttpMessage {
  const headers = rawHeaders.map((text, index) =>
    index % 2 === 0 || PLAIN_HEADER.test(rawHeaders[index - 1] ?? "") ? text : HIDDEN,
  );
  const kept = fields.filter((field, index) => index < MOST_KEPT || shown.has(field)).slice(0, 2 * MOST_KEPT);
  const body = JSON.stringify(Object.fromEntries(kept.map((field) => [nameOf(field), shown.get(field) ?? HIDDEN])));
  return { name, headers, body };
}

/** A query may hold secrets too. */
export const redactUrl = ({ url }: Call): string => url.split("?", 1)[0] ?? "";

/** What the log keeps of a query: its card alone, as evidence that the shop put it into a URL. */
export function redactQuery(call: Call, card: string | undefined, masker: Masker): string {
  const holdsCard =
    card &&
    undoPercents(queryOf(call))
      .replace(/[\s+-]/g, "")
      .includes(card);
  return holdsCard ? `?…${masker.card(card)}…` : "";
}
