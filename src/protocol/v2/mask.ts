import { type Finding, NOTHING } from "../../common/finding.js";
import { applyEdits, type Edit } from "../../masking/edits.js";
import { findInBase64 } from "../../masking/encoded.js";
import { unescapeOnce } from "../../masking/escaped.js";
import { HIDDEN, type Masker } from "../../masking/masker.js";
import type { HttpMessage } from "../protocol.js";

/** Also their misspellings, since broken messages are logged too. A country alone names nobody. */
const PERSONAL =
  "card_?hold(?!erInfo)|(?:first|last|full)_?name|(?:bill|ship)[a-z_]{0,5}?ad+r(?!essUsage|Country)|e-?mail|phone|subscriber|taxId";
const PERSONAL_FIELD = new RegExp(PERSONAL, "i");
const PERSONAL_KEY = new RegExp(`(?:${PERSONAL})\\w{0,20}(?:["']?\\s{0,20}:\\s{0,20}|=)`, "gi");
/** A string that may be cut short, an object or an array up to its first end, or whatever stands there unquoted. */
const VALUE = /"((?:[^"\\]|\\.)*)|'([^']*)|([{[](?:"(?:[^"\\]|\\.){0,4096}"|[^}\]])*)|([^,&}\]\r\n]+)/sy;
const INNER_VALUE = /"(?:[^"\\]|\\.)*"?(\s*:)?|'[^']*'?(\s*:)?|\d+/g;
const SECRET_FIELD = /^(challenge(HTML)?DataEntry(Two)?|cardSecurityCode)$/;
const MOST_LAYERS = 4;

function hiddenValue({ 0: all, 1: double, 2: single, 3: container }: RegExpExecArray): string {
  if (container)
    return container.replace(INNER_VALUE, (item, key, otherKey) => (key || otherKey ? item : `"${HIDDEN}"`));
  if (double !== undefined || single !== undefined) return all.length > 1 ? all.charAt(0) + HIDDEN : all;
  if (/^(null|true|false)\s*$/.test(all)) return all;
  return /^\d+\s*$/.test(all) ? `"${HIDDEN}"` : HIDDEN;
}

function namedValuesIn(text: string): Edit[] {
  const edits: Edit[] = [];
  PERSONAL_KEY.lastIndex = 0;
  while (PERSONAL_KEY.test(text)) {
    VALUE.lastIndex = PERSONAL_KEY.lastIndex;
    const value = VALUE.exec(text);
    if (!value) continue;
    PERSONAL_KEY.lastIndex = VALUE.lastIndex;
    const hidden = hiddenValue(value);
    if (hidden !== value[0]) edits.push({ start: value.index, end: VALUE.lastIndex, text: hidden });
  }
  return edits;
}

/** Looks through escapes and base64, where a form field or a message that was encoded twice holds them. */
function personalIn(text: string, layers: number): Edit[] {
  const found = namedValuesIn(text);
  if (layers === 0) return found;
  const inner = unescapeOnce(text);
  if (inner) return found.concat(personalIn(inner.text, layers - 1).map(inner.toSource));
  return found.concat(
    findInBase64(text, (bytes) => {
      const plain = bytes.toString("latin1");
      const edits = personalIn(plain, layers - 1);
      return edits.length > 0 ? Buffer.from(applyEdits(plain, edits), "latin1") : bytes;
    }),
  );
}

/** A card that is in no table may be a real one, and then the name and the addresses beside it are real too. */
function maskPersonal(text: string, masker: Masker): string {
  return masker.hasTestCard ? text : applyEdits(text, personalIn(text, MOST_LAYERS));
}

export const maskText = (text: string, masker: Masker): string => masker.text(maskPersonal(text, masker));

export function maskHttpMessage({ body, decoded }: HttpMessage, masker: Masker): Pick<HttpMessage, "body" | "decoded"> {
  const mask = (text: string): string => maskText(text, masker);
  return { body: typeof body === "string" ? mask(body) : masker.bytes(body, mask), decoded: decoded && mask(decoded) };
}

function maskActual({ field, rule, actual }: Finding, masker: Masker): string {
  const quotesValue = !/^field\.(unknown|misplaced)$/.test(rule) && ![NOTHING, "(empty)", "null"].includes(actual);
  if (!quotesValue) return actual;
  if (!rule.startsWith("field.")) return maskPersonal(actual, masker);
  const name = field.replace(/\[\d+\]/g, "");
  if (SECRET_FIELD.test(name) || (!masker.hasTestCard && PERSONAL_FIELD.test(name))) return HIDDEN;
  if (/^(acctNumber|payTokenInfo\.token)$/.test(name)) return actual.replace(/[^,]+/g, (card) => masker.card(card));
  return maskPersonal(actual, masker);
}

export function maskFinding(finding: Finding, masker: Masker): Finding {
  return masker.finding({ ...finding, actual: maskActual(finding, masker) });
}
