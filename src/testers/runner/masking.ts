import { HIDDEN, Masker } from "../../masking/masker.js";

export interface Secrets {
  /** The published test cards, which may be shown. */
  testCards: (string | undefined)[];
  /** The case's card. Unless it is a test card it is masked, even if it fails the Luhn check. */
  card?: string;
  /** Passwords and codes that are known by their value. */
  values?: string[];
}

/** Masks what a command or a page said, before it goes to the terminal. Mask first and cut after, or a cut may split a secret. */
export function maskOutput(text: string, { testCards, card, values = [] }: Secrets): string {
  const masked = new Masker((each) => testCards.includes(each), card).text(text);
  return values.filter(Boolean).reduce((rest, value) => rest.replaceAll(value, HIDDEN), masked);
}
