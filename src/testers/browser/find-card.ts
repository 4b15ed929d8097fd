// Finds a card number in text, under the encodings that are mistaken for protection.
import { createHash } from "node:crypto";
import { unzipSync } from "node:zlib";
import { undoBackslashes, undoEntities, undoPercents } from "../../common/escapes.js";
import { LIMITS } from "../../common/limits.js";

const DEEPEST = 2;
const HASH_BYTES = 8;

/** The digits, with or without marks between them. */
export const cardPattern = (card: string): RegExp => new RegExp([...card].join("[\\s.+-]{0,3}"));

/** There are so few card numbers that a hash with no key is undone by trying them all. */
function disguisesOf(card: string): [how: string, bytes: Buffer][] {
  const hashed = (name: string): [string, Buffer] => [
    `hashed with ${name.toUpperCase()}`,
    createHash(name).update(card).digest().subarray(0, HASH_BYTES),
  ];
  return [
    ["reversed", Buffer.from([...card].reverse().join(""))],
    ["in UTF-16", Buffer.from(card, "utf16le")],
    ["packed as BCD", Buffer.from(card, "hex")],
    ...["md5", "sha1", "sha256", "sha512"].map(hashed),
  ];
}

/** A browser takes an entity in hex without its semicolon too. */
function unescaped(text: string): string {
  const closed = undoPercents(undoPercents(text)).replace(/(&#x0*[\da-f]{2});?/gi, "$1;");
  return undoBackslashes(undoEntities(closed));
}

function inflated(bytes: Buffer): Buffer | undefined {
  if (bytes[0] !== 0x78 && bytes[0] !== 0x1f) return undefined;
  try {
    return unzipSync(bytes, { maxOutputLength: LIMITS.inflatedBytes });
  } catch {
    return undefined;
  }
}

/** Encoded text may follow other letters, so each run is read from every offset. */
function* decodingsOf(text: string): Generator<[how: string, bytes: Buffer]> {
  for (const [run] of text.matchAll(/[\da-f]{16,}/gi))
    for (const start of [0, 1]) yield ["in hex", Buffer.from(run.slice(start), "hex")];
  for (const [run] of text.replace(/[\r\n]/g, "").matchAll(/[\w+/-]{10,}/g)) {
    for (const start of [0, 1, 2, 3]) {
      const bytes = Buffer.from(run.slice(start), "base64");
      const plain = inflated(bytes);
      yield plain ? ["compressed, in base64", plain] : ["in base64", bytes];
    }
  }
}

/** How the text holds the card, such as "in base64", if it does. */
export function findCard(text: string, card: string): string | undefined {
  const [pattern, disguises] = [cardPattern(card), disguisesOf(card)];
  const search = (bytes: Buffer, depth: number): string[] | undefined => {
    const inner = depth === 0 ? unescaped(bytes.toString("latin1")) : bytes.toString("latin1");
    if (pattern.test(inner)) return [];
    const disguise = disguises.find(([, needle]) => bytes.includes(needle));
    if (disguise) return [disguise[0]];
    for (const [how, decoded] of depth < DEEPEST ? decodingsOf(inner) : []) {
      const found = search(decoded, depth + 1);
      if (found) return [...found, how];
    }
    return undefined;
  };
  const found = search(Buffer.from(text), 0);
  return found && (found.join(", ") || "as it is");
}
