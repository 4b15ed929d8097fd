import { isUtf8 } from "node:buffer";
import iconv from "iconv-lite";
import type { Finding } from "../common/finding.js";
import { LIMITS } from "../common/limits.js";
import { sniffEncoding } from "../common/text.js";
import { isUuid } from "../common/uuid.js";
import { digitsOf, findAnyCard, findCard, starsOver } from "./card-numbers.js";
import { applyEdits, type Edit, HIDDEN } from "./edits.js";
import { findInBase64, type InflateBudget, maskCompressed } from "./encoded.js";
import { unescapeOnce } from "./escaped.js";
import { namedSecrets } from "./named-secrets.js";
import { maskPersonalData } from "./personal-data.js";

export { passesLuhn } from "./card-numbers.js";
export { HIDDEN };

/** How many layers of escapes and encodings are looked through. */
const MOST_LAYERS = 6;
const SHORTEST_CARD = 12;
/**
 * Such as a header's name, a length or an address with its port: no escape, no name with a value, too few digits for a
 * card, and too short for base64 of a secret.
 */
const PLAIN_WORDS = /^(?:[a-z_-]{0,17}|[\d.]{1,11}(?::\d{1,5})?)$/i;

const maskCard = (text: string): string => applyEdits(text, starsOver(text, 0));
const newBudget = (): InflateBudget => ({ bytes: LIMITS.inflatedBytes });

/** Either may be masked, and is then compared by the digits that it kept. */
export function isSameCard(one: string, other: string): boolean {
  const masked = (card: string): string => maskCard(card.replaceAll("*", "0"));
  return one.includes("*") || other.includes("*") ? masked(one) === masked(other) : one === other;
}

/** Gives the same buffer where `mask` changes nothing. */
function maskAsText(bytes: Buffer, mask: (text: string) => string): Buffer {
  const sniffed = sniffEncoding(bytes)?.encoding ?? "utf-8";
  if (sniffed !== "utf-8") {
    const text = iconv.decode(bytes, sniffed, { stripBOM: false });
    const masked = mask(text);
    if (masked !== text) return iconv.encode(masked, sniffed);
  }
  // Latin-1 keeps every byte, and in it ASCII reads the same as in any other narrow encoding.
  const text = bytes.toString("latin1");
  const masked = mask(text);
  return masked === text ? bytes : Buffer.from(masked, "latin1");
}

/** Text that the simulator made from nothing that a peer or a user gave it, so that it can hold no secret. */
export type OwnText = string & { readonly isOwnText: true };

/** Hides passwords, card numbers that are in no table and their holders' data, in whatever is about to be stored. */
export class Masker {
  /** Whether the attempt's own card is in a table. */
  readonly hasTestCard: boolean;
  private readonly ownCard: string | undefined;
  /** A message that travels encoded comes twice, in its body and as text. It is searched once. */
  private readonly searched = new Map<string, string>();
  private ownText: OwnText | undefined;

  /** `ownCard` is the attempt's, whole or masked. It is hidden wherever it stands, even if it fails the Luhn check. */
  constructor(
    private readonly isTestCard: (card: string) => boolean,
    ownCard: string = "",
  ) {
    const card = ownCard.replace(/[^\d*]/g, "");
    this.hasTestCard = card !== "" && isTestCard(card);
    this.ownCard = card.length >= SHORTEST_CARD && (card.includes("*") || !this.mayShow(card)) ? card : undefined;
  }

  /** From now on, `text` searches only what stands before and after this. */
  skip(ownText: OwnText): void {
    this.ownText = ownText;
  }

  /** For text that is meant to be a card number. */
  card(text: string): string {
    return this.mayShow(text) ? text : maskCard(text);
  }

  /** For a merchant's id, which passes the Luhn check one time in ten. Only the attempt's own card is hidden. */
  identifier(text: string): string {
    return this.ownCard ? applyEdits(text, findCard(text, this.ownCard)) : text;
  }

  /** A card that is in no table may be a real one, and then the name and the addresses beside it are real too. */
  text(text: string): string {
    if (PLAIN_WORDS.test(text)) return text;
    if (isUuid(text)) return this.identifier(text);
    if (!this.ownText) return this.search(text);
    return text
      .split(this.ownText)
      .map((part) => this.search(part))
      .join(this.ownText);
  }

  /** Returns the same buffer where there is nothing to hide. */
  bytes(bytes: Buffer, mask: (text: string) => string = (text) => this.text(text)): Buffer {
    return maskCompressed(bytes, newBudget(), (plain) => maskAsText(plain, mask)) ?? maskAsText(bytes, mask);
  }

  /** A finding that is masked already stays as it is. */
  finding(finding: Finding): Finding {
    const { field, rule, actual } = finding;
    const isPassword = /password$/i.test(field) && rule.startsWith("field.");
    const quotesValue = !/^(\((nothing|empty)\)|\*{8} \(\d+ characters\))$/.test(actual);
    const asCard = (text: string): string =>
      /(pan|acctNumber)$/i.test(field) && /^[\d\s.-]+$/.test(text) ? this.card(text) : text;
    // Only `actual` quotes the holder's data. Advice such as "Send email: an address" must stay readable.
    return {
      ...finding,
      field: this.secrets(field),
      message: this.secrets(finding.message),
      actual: isPassword && quotesValue ? `${HIDDEN} (${[...actual].length} characters)` : this.text(asCard(actual)),
      expected: this.secrets(asCard(finding.expected)),
      fix: this.secrets(finding.fix),
    };
  }

  private search(text: string): string {
    const masked = this.searched.get(text) ?? this.secrets(this.hasTestCard ? text : maskPersonalData(text));
    this.searched.set(text, masked);
    return masked;
  }

  private secrets(text: string): string {
    return applyEdits(text, this.secretsIn(text, MOST_LAYERS, newBudget()));
  }

  /** A test card, one that is masked already, or the zeros and last digits of a PARes. */
  private mayShow(card: string): boolean {
    const digits = digitsOf(card);
    return digits.length <= 10 || this.isTestCard(digits) || /^0*$/.test(digits.slice(0, -4));
  }

  /** Each layer of escapes is searched: a value ends where its own layer says, but may be readable only further in. */
  private secretsIn(text: string, layers: number, budget: InflateBudget): Edit[] {
    const inner = layers > 0 ? unescapeOnce(text) : undefined;
    const found = this.plainSecretsIn(text, !inner);
    if (inner) return found.concat(this.secretsIn(inner.text, layers - 1, budget).map(inner.toSource));
    if (layers === 0) return found;
    const encoded = findInBase64(text, (bytes) => this.decoded(bytes, layers - 1, budget));
    return encoded.length > 0 ? found.concat(encoded) : found;
  }

  /** Until the last escape is undone, the digits in a card's field may be those of an escape. */
  private plainSecretsIn(text: string, isUnescaped: boolean): Edit[] {
    const edits: Edit[] = [];
    for (const { start, end, isCard } of namedSecrets(text)) {
      const value = text.slice(start, end);
      if (!isCard && value.trim() && value !== HIDDEN) edits.push({ start, end, text: HIDDEN });
      if (isCard && isUnescaped && !this.mayShow(value)) for (const edit of starsOver(value, start)) edits.push(edit);
    }
    for (const edit of findAnyCard(text, this.isTestCard)) edits.push(edit);
    return this.ownCard ? edits.concat(findCard(text, this.ownCard)) : edits;
  }

  private decoded(bytes: Buffer, layers: number, budget: InflateBudget): Buffer {
    const mask = (plain: Buffer): Buffer => {
      // Binary data, such as a key or a certificate, holds no escapes, however it looks.
      const depth = isUtf8(plain) ? layers : 0;
      return maskAsText(plain, (text) => applyEdits(text, this.secretsIn(text, depth, budget)));
    };
    return maskCompressed(bytes, budget, mask) ?? mask(bytes);
  }
}
