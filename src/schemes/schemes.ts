import { parseCavv } from "./cavv.js";
import { MASTERCARD } from "./mastercard.js";
import type { Scheme } from "./scheme.js";
import { LIKE_VISA, VISA } from "./visa.js";

export type { Proof, Scheme } from "./scheme.js";

const DISCOVER_IDS = ["A000000152", "A000000324"];

export const SCHEMES = {
  visa: VISA,
  mastercard: MASTERCARD,
  amex: { ...LIKE_VISA, title: "Amex", cards: /^3[47]/, directoryServerIds: ["A000000025"] },
  jcb: { ...LIKE_VISA, title: "JCB", cards: /^35/, directoryServerIds: ["A000000065"] },
  diners: { ...LIKE_VISA, title: "Diners", cards: /^3[0689]/, directoryServerIds: DISCOVER_IDS },
  discover: { ...LIKE_VISA, title: "Discover", cards: /^(6011|64[4-9]|65)/, directoryServerIds: DISCOVER_IDS },
} satisfies Record<string, Scheme>;

export type SchemeName = keyof typeof SCHEMES;

const NAMES = Object.keys(SCHEMES) as SchemeName[];

/** Good for any card: the id that the first SDK setups were given, and that of Cartes Bancaires, which co-badges cards. */
export const SHARED_DIRECTORY_SERVER_IDS = [...VISA.directoryServerIds, "A000000042"];

export const DIRECTORY_SERVER_IDS = [
  ...new Set([...NAMES.flatMap((name) => SCHEMES[name].directoryServerIds), ...SHARED_DIRECTORY_SERVER_IDS]),
];

/** The scheme whose own rules a card falls under, if the table has it. */
export const knownSchemeOf = (card: string): SchemeName | undefined =>
  NAMES.find((name) => SCHEMES[name].cards.test(card));

/** Whose ECIs and values a card gets. Most schemes have Visa's. */
export const schemeOf = (card: string): SchemeName => knownSchemeOf(card) ?? "visa";

/**
 * The scheme by which a logged purchase is judged, given the value that it got. Earlier releases gave a Maestro card
 * Visa's ECI and CAVV, and a merchant is right to pass those on.
 */
export function schemeAsPlayed(scheme: Scheme, value: string | undefined): Scheme {
  const gotCavv = value !== undefined && parseCavv(Buffer.from(value, "base64")) !== undefined;
  return gotCavv && scheme.cavvAlgorithm !== VISA.cavvAlgorithm ? VISA : scheme;
}

/** What each scheme means by a transStatusReason of its own, such as "At Visa, the ACS timed out". */
export const schemeMeaningsOf = (reason: string): string[] =>
  Object.values<Scheme>(SCHEMES).flatMap(({ title, reasons }) =>
    Object.hasOwn(reasons, reason) ? `At ${title}, ${reasons[reason]}` : [],
  );
