import { matchesIn } from "../masking/edits.js";
import { HIDDEN, type Masker } from "../masking/masker.js";
import { parseForm } from "./form.js";
import type { HttpMessage } from "./protocol.js";
import { decodePayload, encodePayload } from "./v1/payload.js";

/** Where an encoded 1.0.2 message stands: in a form, in a PATransReq, in a page or in JSON. */
const ENCODED = /((?:^|&)pare[qs]=)([^&]+)|(<SignedPARes>|"PaRe[qs]"(?: value=|:)")([^<"]{20,})/gi;
const MOST_ENCODED = 4;

/** Read as the roles read it, with every repair, so that nothing which they can decode stays unmasked. */
function maskEncoded(raw: string, isInForm: boolean, masker: Masker): string {
  const value = isInForm ? (parseForm(Buffer.from(`=${raw}`, "latin1"))[0]?.value ?? "") : raw;
  const { bytes, findings } = decodePayload(value, "");
  if (findings.some(({ rule }) => rule === "limit.inflated")) return HIDDEN;
  const masked = bytes && masker.bytes(bytes);
  if (!masked || masked === bytes) return findings.length > 0 ? masker.text(raw) : raw;
  return isInForm ? encodeURIComponent(encodePayload(masked)) : encodePayload(masked);
}

function maskText(text: string, masker: Masker): string {
  let result = "";
  let done = 0;
  let count = 0;
  for (const { 0: all, 2: inForm, 4: elsewhere = "", index } of matchesIn(text, ENCODED)) {
    const raw = inForm ?? elsewhere;
    result += masker.text(text.slice(done, index + all.length - raw.length));
    done = index + all.length;
    if (++count > MOST_ENCODED) return result + HIDDEN;
    result += maskEncoded(raw, inForm !== undefined, masker);
  }
  return result + masker.text(text.slice(done));
}

/** The same for both protocols, since a message of either may be posted to a route of the other. */
export function maskHttpMessage({ body, decoded }: HttpMessage, masker: Masker): Pick<HttpMessage, "body" | "decoded"> {
  const mask = (text: string): string => maskText(text, masker);
  return { body: typeof body === "string" ? mask(body) : masker.bytes(body, mask), decoded: decoded && mask(decoded) };
}
