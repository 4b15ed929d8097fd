// What a user's scenario begins with, in either protocol.
import * as z from "zod";
import { cardNumber, section, textMatching } from "../common/input.js";
import { didYouMean } from "../common/nearest.js";
import { SCHEMES } from "../schemes/schemes.js";

export const keysOf = <Table extends object>(table: Table): (keyof Table & string)[] =>
  Object.keys(table) as (keyof Table & string)[];

export const HEADING = {
  id: textMatching(/^[A-Za-z0-9][\w.-]{0,31}$/, "1 to 32 of A-Z a-z 0-9 . _ -").describe("The case's id in reports"),
  title: z.string().min(1).max(200).optional().describe("The case's title"),
  card: cardNumber.optional().describe("The card that selects the scenario"),
  range: section({ begin: cardNumber, end: cardNumber })
    .optional()
    .describe("In place of card: every card from begin to end"),
  like: z.string().optional().describe("Start from this built-in case, or from an earlier scenario of the file"),
  scheme: z
    .enum(keysOf(SCHEMES))
    .optional()
    .describe("The scheme whose ECI and cryptogram are used; by default the card's prefix decides"),
};

type Heading = z.output<z.ZodObject<typeof HEADING>>;

/** It is none where it has no message. */
export type Problem = [path: string, message: string | false | undefined];

/** `builtIn` are the cases that `like` may name, beside the earlier scenarios. */
export function headingProblems(
  { card, range, like }: Heading,
  earlier: Heading[],
  builtIn: { id: string }[],
): Problem[] {
  const models = [...builtIn, ...earlier].map(({ id }) => id);
  const isDisordered = range && (range.begin.length !== range.end.length || range.begin > range.end);
  return [
    ["card", !card === !range && "give either a card or a range."],
    ["card", Boolean(card) && earlier.some((other) => other.card === card) && "an earlier scenario has this card."],
    ["range", isDisordered && "begin and end must have one length, and be in order."],
    [
      "like",
      like !== undefined && !models.includes(like) && `there is no purchase case "${like}".${didYouMean(like, models)}`,
    ],
  ];
}
