// What gateways call each value. Names are in lower case, with nothing between the words.
import type { AcquirerSettings, Wanted } from "../../scenarios/acquirer.js";
import { type Field, fieldsAt, MOST_PARTS } from "./fields.js";

export const list = (names: string): Set<string> => new Set(names.split(/\s+/));

/** A field has this meaning where its path ends in one of these names. The first that fits counts. */
const BY_ENDING: [Wanted, Set<string>][] = [
  ["pan", list("pan cardnumber cardnum cardno ccnumber ccnum ccno accountnumber acctnumber acctnum creditcardnumber")],
  ["eci", list("eci eciflag eciraw ecivalue ecicode ecommerceindicator electroniccommerceindicator")],
  ["cavv", list("cavv aav ucaf ucafdata ucafauthenticationdata authenticationvalue cryptogram")],
  ["xid", list("xid threedsecuretransactionid")],
  ["dsTransID", list("dstransid dstransactionid directoryservertransid directoryservertransactionid")],
  ["threeDSServerTransID", list("threedsservertransid threedsservertransactionid 3dsservertransid")],
  [
    "version",
    list("threedsversion threedsecureversion 3dsversion 3dsecureversion messageversion specificationversion"),
  ],
  ["transStatus", list("transstatus paresstatus authenticationresponse threedsstatus threedsecurestatus 3dsstatus")],
  ["idempotencyKey", list("idempotencykey")],
  ["exemption", list("exemption exemptiontype exemptionreason exemptionindicator")],
  [
    "merchantInitiated",
    list(
      "recurring offsession merchantinitiated mit shopperinteraction initiator initiatedby transactionsource commerceindicator",
    ),
  ],
  ["order", list("orderid ordercode orderref orderreference ordernumber orderno invoiceid invoicenumber")],
  ["operation", list("type action operation")],
];

/** These count only as a field's whole name, or with its parent's, since `tax_amount` is another amount. */
const BY_WHOLE_NAME: [Wanted, Set<string>][] = [
  [
    "amount",
    list(`amount amt xamount total grandtotal chargetotal totalamount amounttotal transactionamount txnamount purchaseamount
      purchamount orderamount paymentamount amountminor amountcents amountincents amounttocapture captureamount refundamount
      amountvalue totalvalue modificationamountvalue`),
  ],
  [
    "currency",
    list("currency currencycode xcurrencycode currencyid currencyisocode purchasecurrency transactioncurrency ccy"),
  ],
  ["order", list("order reference merchantreference merchantref invoice refid clientreferenceinformationcode")],
  [
    "token",
    list("token cardtoken paymenttoken paymentmethod paymentmethodid storedpaymentmethodid source sourceid cardid"),
  ],
];

/** These may mean anything, so they count only where no usual name holds a card. */
const VAGUE_CARD_NAMES = list("number card account acct");
/** An amount or a reference under one of these is that of a part of the order, or of something else. */
const SIDE_PARTS =
  /item|line|tax|shipping|fee|discount|tip|surcharge|split|breakdown|install?ment|mandate|transfer|dcc/;
/** `card.type: credit` tells no operation. */
const OF_THE_CARD = /card|source|method|funding|account|instrument|tender/;
const OF_THE_AUTHENTICATION = /threeds|3ds|authentication|^mpi|metadata/;
const NETWORK_TOKEN = /networktoken|tokenizedcard|dpan|tavv|tokencryptogram|tokenauthenticationverification/;

const MOST_WORDS = 5;

const squeeze = (text: string): string => text.toLowerCase().replace(/[^a-z\d]/g, "");

export interface NamedField extends Field {
  meaning?: Wanted | "maybe-pan";
  /** It belongs to a network token, which has a number, a cryptogram and perhaps an ECI of its own. */
  isOfNetworkToken?: boolean;
}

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

function usualMeaningOf(field: Field): NamedField["meaning"] {
  const parts = field.path.slice(-MOST_PARTS).map(squeeze);
  const [endings, wholeNames] = [endingsOf(field), [parts.slice(-1).join(""), parts.slice(-2).join("")]];
  const among = (table: typeof BY_ENDING, names: string[]): Wanted | undefined =>
    table.find(([, usual]) => names.some((name) => usual.has(name)))?.[0];
  const byEnding = among(BY_ENDING, endings);
  // The ARes's status is C before a challenge, and so is not the result's.
  if (byEnding === "transStatus" && endings.includes("arestransstatus")) return undefined;
  if (byEnding === "operation" && OF_THE_CARD.test(parts.slice(-2).join(""))) return undefined;
  const isSidePart = parts
    .slice(0, -1)
    .some((part) => part.length < 20 && SIDE_PARTS.test(part.replace(/online|multip/, "")));
  const meaning = byEnding ?? (isSidePart ? undefined : among(BY_WHOLE_NAME, wholeNames));
  return meaning ?? (endings.some((ending) => VAGUE_CARD_NAMES.has(ending)) ? "maybe-pan" : undefined);
}

/** Whether an amount or a currency only repeats the PAReq's or the AReq's, or is the shop's own note. */
export const isCopyOfPurchase = ({ path }: Field): boolean =>
  /^purch/i.test(path.at(-1) ?? "") || path.slice(-3, -1).some((part) => OF_THE_AUTHENTICATION.test(squeeze(part)));

const parentOf = ({ path }: Field): string => path.slice(0, -1).join(".");

/** Gives each field its meaning. A value that the user has mapped is looked for under that name alone. */
export function nameFields(fields: Field[], mapping: AcquirerSettings["fields"] = {}): NamedField[] {
  const mapped = new Map<Field, Wanted>();
  for (const [wanted, name] of Object.entries(mapping) as [Wanted, string][])
    for (const field of fieldsAt(fields, name)) mapped.set(field, wanted);
  const marksToken = ({ path, value }: Field): boolean =>
    NETWORK_TOKEN.test(squeeze(path.join("")))
      ? !/^(false|0|no?|)$/i.test(value)
      : squeeze(value.slice(0, 30)) === "networktoken";
  const withToken = new Set(fields.filter(marksToken).map(parentOf));
  return fields.map((field) => {
    const usual = usualMeaningOf(field);
    const isReplaced = usual && mapping[usual === "maybe-pan" ? "pan" : usual];
    const meaning = mapped.get(field) ?? (isReplaced ? undefined : usual);
    const isOfNetworkToken = withToken.has(parentOf(field));
    const isTokensOwn =
      isOfNetworkToken && meaning === "cavv" && !mapped.has(field) && /cryptogram$/i.test(field.path.at(-1) ?? "");
    return { ...field, meaning: isTokensOwn ? undefined : meaning, isOfNetworkToken };
  });
}
