// Card numbers that are known by their digits.
import { type Edit, matchesIn } from "./edits.js";

/** In a form, + is a space. */
const LONG_NUMBER = /\d(?:[ +.-]?\d){11,}/g;
/** In one piece, or in the groups that are printed on a card. */
const CARD_SHAPE = /(?<!\d)(?:\d{13,19}|\d{4}([ +.-])(?:\d{4}\1\d{4}\1\d{1,7}|\d{6}\1\d{4,5}))(?!\d)/g;
/** Times start with 1 or 20, and no card does but an airline's of 15 digits. */
const NO_ISSUER = /^(?:0|20|1(?!\d{14}$))/;
const OTHER_FIELD =
  /(?:merID|(?:Merchant|Requestor|Operator)ID|RefNumber|Amount|\b(?:begin|start|end)|Range|serialNum(?:ber)?)(?:>|": ?")$/;
const HEX_ID = /[\da-f]{24}|[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}/gi;

export const digitsOf = (text: string): string => text.replace(/\D/g, "");

export function passesLuhn(digits: string): boolean {
  const sum = [...digits].reverse().reduce((total, digit, index) => {
    const value = Number(digit) * (index % 2 ? 2 : 1);
    return total + (value > 9 ? value - 9 : value);
  }, 0);
  return sum % 10 === 0;
}

const placesOfDigits = (text: string, offset: number): number[] =>
  Array.from(text.matchAll(/\d/g), ({ index }) => offset + index);

const starsAt = (places: number[]): Edit[] =>
  places.slice(6, -4).map((start) => ({ start, end: start + 1, text: "*" }));

/** Keeps the first six and the last four digits of a card that stands at `offset`. */
export const starsOver = (card: string, offset: number): Edit[] => starsAt(placesOfDigits(card, offset));

/** Wherever the digits of this card stand, however they are grouped and whatever is around them. It may be masked. */
export function findCard(text: string, card: string): Edit[] {
  const [first, last] = [card.slice(0, 6), card.slice(-4)];
  return matchesIn(text, LONG_NUMBER).flatMap(({ 0: number, index }) => {
    const digits = digitsOf(number);
    const places = placesOfDigits(number, index);
    const edits: Edit[] = [];
    for (let at = digits.indexOf(first); at >= 0; at = digits.indexOf(first, at + 1)) {
      if (!digits.startsWith(last, at + card.length - 4)) continue;
      edits.push(...starsAt(places.slice(at, at + card.length)));
      at += card.length - 1;
    }
    return edits;
  });
}

/** One random id in a thousand has enough digits in a row that pass the Luhn check. */
function isPartOfId(text: string, start: number, end: number): boolean {
  const word = [
    /[\da-f-]*$/i.exec(text.slice(Math.max(0, start - 24), start)),
    /^[\da-f-]*/i.exec(text.slice(end, end + 24)),
  ];
  return word.join(text.slice(start, end)).search(HEX_ID) >= 0;
}

/** Every number that could be someone's card. */
export function findAnyCard(text: string, isTestCard: (card: string) => boolean): Edit[] {
  const edits: Edit[] = [];
  for (const { 0: number, index } of matchesIn(text, CARD_SHAPE)) {
    const digits = digitsOf(number);
    // After a %, the first two digits may be an escape.
    if (isTestCard(digits) || (text[index - 1] === "%" && isTestCard(digits.slice(2)))) continue;
    if (NO_ISSUER.test(digits) || OTHER_FIELD.test(text.slice(Math.max(0, index - 20), index))) continue;
    // A number of 19 digits may be printed as four groups and a fifth.
    const longer = /^[ +.-]\d{3}(?!\d)/.exec(text.slice(index + number.length, index + number.length + 5))?.[0];
    const card = [number, number + (longer ?? "")].find((each) => passesLuhn(digitsOf(each)));
    if (card && !isPartOfId(text, index, index + number.length)) edits.push(...starsOver(card, index));
  }
  return edits;
}
