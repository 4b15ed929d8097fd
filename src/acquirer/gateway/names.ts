import type { Wanted } from "../../scenarios/acquirer.js";
import type { Field } from "./fields.js";

const list = (names: string): Set<string> => new Set(names.split(" "));

/** What gateways call each value, in lower case and with nothing between the words. */
const USUAL_NAMES: Record<Wanted, Set<string>> = {
  pan: list("pan cardnumber cardnum cardno ccnumber ccnum ccno accountnumber acctnumber acctnum creditcardnumber"),
  eci: list("eci eciflag eciraw ecivalue ecicode ecommerceindicator electroniccommerceindicator"),
  cavv: list("cavv aav ucaf ucafdata ucafauthenticationdata authenticationvalue cryptogram"),
  xid: list("xid threedsecuretransactionid"),
  dsTransID: list("dstransid dstransactionid directoryservertransid directoryservertransactionid"),
  threeDSServerTransID: list("threedsservertransid threedsservertransactionid 3dsservertransid"),
};

/** These may mean anything, so they count only where no usual name holds a card. */
const VAGUE_CARD_NAMES = list("number card account acct");

const MOST_WORDS = 5;

/** The last word of the path, the last two joined, and so on. So `card.number` and `x_card_num` match, and `japan` does not. */
function endingsOf({ path }: Field): string[] {
  const words = path
    .slice(-MOST_WORDS)
    .join(" ")
    .replace(/([a-z\d])([A-Z])|([A-Z])([A-Z][a-z])/g, "$1$3 $2$4")
    .toLowerCase()
    .match(/[a-z\d]+/g);
  const joined = Array.from({ length: MOST_WORDS }, (_, index) => words?.slice(-index - 1).join("") ?? "");
  return [...joined, path.at(-1)?.toLowerCase() ?? ""];
}

const withNameIn = (names: Set<string>, endings: string[]): boolean => endings.some((ending) => names.has(ending));

/** The value that the field's name usually stands for. */
export function meaningOf(field: Field): Wanted | "maybe-pan" | undefined {
  const endings = endingsOf(field);
  const wanted = (Object.keys(USUAL_NAMES) as Wanted[]).find((each) => withNameIn(USUAL_NAMES[each], endings));
  return wanted ?? (withNameIn(VAGUE_CARD_NAMES, endings) ? "maybe-pan" : undefined);
}
