// The cardholder's name, addresses and phones, which are known by their keys.
import { applyEdits, type Edit, HIDDEN, matchesIn } from "./edits.js";
import { findInBase64 } from "./encoded.js";
import { unescapeOnce } from "./escaped.js";

/** Also their misspellings, since broken messages are logged too. A country alone names nobody. */
const PERSONAL =
  "card_?hold(?!erInfo)|(?:first|last|full)_?name|(?:bill|ship)[a-z_]{0,5}?ad+r(?!essUsage|Country)|e-?mail|phone|subscriber|taxId";
export const PERSONAL_FIELD = new RegExp(PERSONAL, "i");
const PERSONAL_KEY = new RegExp(`(?:${PERSONAL})\\w{0,20}(?:["']?\\s{0,20}:\\s{0,20}|=)`, "gi");
/** A string that may be cut short, an object or an array up to its first end, or whatever stands there unquoted. */
const VALUE = /"((?:[^"\\]|\\.)*)|'([^']*)|([{[](?:"(?:[^"\\]|\\.){0,4096}"|[^}\]])*)|([^,&}\]\r\n]+)/sy;
const INNER_VALUE = /"(?:[^"\\]|\\.)*"?(\s*:)?|'[^']*'?(\s*:)?|\d+/g;
/** The holder's name in a PATransReq of 1.0.2. */
const HOLDER_ELEMENT = /(<CH>\s{0,200}<name>)([^<]+)/g;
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

function holderElementsIn(text: string): Edit[] {
  return matchesIn(text, HOLDER_ELEMENT)
    .filter(({ 2: name }) => name !== HIDDEN)
    .map(({ 0: all, 1: tags = "", index }) => ({ start: index + tags.length, end: index + all.length, text: HIDDEN }));
}

/** Looks through escapes and base64, where a form field or a message that was encoded twice holds them. */
function personalIn(text: string, layers: number): Edit[] {
  const found = namedValuesIn(text).concat(holderElementsIn(text));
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

export const maskPersonalData = (text: string): string => applyEdits(text, personalIn(text, MOST_LAYERS));
