// An acsURL as long as the protocol allows, whose query a merchant may cut, decode or escape twice.

import { error, type Finding, NOTHING } from "../../../common/finding.js";
import type { Call } from "../../../http/call.js";
import { queryOf } from "../../../http/call.js";
import { challengeOf, type Purchase } from "../../../purchase/v2/purchase.js";

const LENGTH = 2040;
const [HEAD, TAIL] = ["lang=en&copy=1&next=%2Fdone%3Fa%3D1%26b%3D2&token=", "&end=1"];

export const longQueryFor = (url: string): string =>
  HEAD + "0123456789".repeat(LENGTH / 10).slice(0, Math.max(0, LENGTH - `${url}?${HEAD}${TAIL}`.length)) + TAIL;

const endOf = (query: string): string => `${query.length} characters, ending in ${query.slice(-40)}`;

/** Only the parameters count: a client may encode them in another way, and add its own. */
export function checkQuery(call: Call, attempt: Purchase): Finding[] {
  const given = challengeOf(attempt)?.acsQuery;
  if (!given) return [];
  const query = queryOf(call);
  const sent = new URLSearchParams(query);
  const lost = [...new URLSearchParams(given)].filter(([name, value]) => sent.get(name) !== value);
  if (lost.length === 0) return [];
  return [
    error("creq.other-query", "acsURL", {
      message: `The CReq's URL lost or changed these parameters of the acsURL: ${lost.map(([name]) => name).join(", ")}.`,
      actual: query ? `a query of ${endOf(query)}` : NOTHING,
      expected: `a query of ${endOf(given)}`,
      fix: "Keep room for 2,048 characters, and post to the acsURL as given. Escape it once in HTML, and do not decode it.",
    }),
  ];
}
