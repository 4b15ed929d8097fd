// The cases of the plan emv-acs in which the AReq is wrong.
import { checkValue } from "../../../protocol/v2/checks/values.js";
import { formatIn } from "../../../protocol/v2/fields/rule.js";
import { TABLES } from "../../../protocol/v2/fields/tables.js";
import type { Json } from "../../../protocol/v2/message.js";
import type { Version } from "../../../protocol/v2/versions.js";
import type { AcsChannel, AcsPurchase, EmvAcsRow, Planning } from "./acs-case.js";
import { frictionless, VALID_FIRST } from "./purchases.js";
import { requiredIn, unknownExtension } from "./unusual-areqs.js";

const refused = (title: string, codes: string[], more: Partial<AcsPurchase>, field?: string): AcsPurchase =>
  frictionless({ title, answer: { erro: { codes, field } }, ...more });

/** An ACS reads these two before it has chosen its field rules, so other codes fit as well. */
const ALSO_FOR: Record<string, string[]> = { messageType: ["101", "203"], messageVersion: ["102", "203"] };

function withValue(field: string, value: Json | undefined, codes: string[], channel?: AcsChannel): AcsPurchase {
  const shown = typeof value === "string" && value.length > 10 ? "too long" : JSON.stringify(value);
  const title = value === undefined ? `no ${field}` : `${field} ${shown}`;
  const also = ALSO_FOR[field];
  return refused(title, [...codes, ...(also ?? [])], { channel, fields: { [field]: value } }, also ? undefined : field);
}

/** From 2.2.0 on, it is only inferred that a DS passes these on, so an ACS may do without them. */
const INFERRED = ["threeDSServerURL", "threeDSServerRefNumber"];

function allowingInferred(version: Version, name: string, purchase: AcsPurchase): AcsPurchase {
  if (version === "2.1.0" || !INFERRED.includes(name)) return purchase;
  return { ...purchase, answer: { ...purchase.answer, statuses: "Y", isErroInferred: true } };
}

/** Each required field once, with the first channel of the ACS that requires it. */
function requiredFields({ issuer, validAreq }: Planning): [string, AcsChannel][] {
  const others = (["app", "3ri"] as const).filter((feature) => issuer.features.includes(feature));
  const found = new Map<string, AcsChannel>();
  for (const channel of ["browser", ...others] as const)
    for (const name of requiredIn(validAreq(channel))) if (!found.has(name)) found.set(name, channel);
  return [...found];
}

/** A value of the wrong form or, where every form will do, one that is too long. */
function spoilt(name: string, version: Version): string {
  const rule = TABLES.AReq[name];
  const format = rule && formatIn(rule.formats, version);
  const isFreeText = format?.kind === "string" && !checkValue(format, "?!", name);
  return isFreeText ? "x".repeat((format.longest ?? 0) + 1) : "?!";
}

const HARM = "The ACS decides on a message that it has not understood, and the sender never learns of its mistake.";

export const FAULTY_AREQ_ROWS: EmvAcsRow[] = [
  {
    id: "EA-30",
    title: "A message that is no AReq",
    does: "Sends text that is not JSON, an unknown message type, and a PReq.",
    must: "Answer each with Erro 101.",
    harm: "The DS cannot tell a refused message from an outage.",
    req: "203",
    purchases: () => [
      VALID_FIRST,
      refused("text that is not JSON", ["101"], { body: () => "This is not JSON." }),
      refused("an unknown message type", ["101"], { fields: { messageType: "XReq" } }),
      refused("a PReq", ["101"], {
        body: ({ messageVersion, threeDSServerTransID, threeDSServerRefNumber }) =>
          JSON.stringify({ messageType: "PReq", messageVersion, threeDSServerTransID, threeDSServerRefNumber }),
      }),
    ],
  },
  {
    id: "EA-31",
    title: "An unknown version",
    does: "Sends messageVersion 2.9.9.",
    must: "Answer with Erro 102.",
    harm: "The sender cannot fall back to a version that both speak.",
    req: "195",
    purchases: () => [VALID_FIRST, refused("messageVersion 2.9.9", ["102"], { fields: { messageVersion: "2.9.9" } })],
  },
  {
    id: "EA-32",
    title: "Each required field left out",
    does: "Leaves out each required field in turn, and one that only its condition requires.",
    must: "Answer each with Erro 201 that names the field.",
    harm: HARM,
    req: "204, 205, 213",
    purchases: (planning) => [
      VALID_FIRST,
      ...requiredFields(planning).map(([name, channel]) =>
        allowingInferred(planning.version, name, withValue(name, undefined, ["201"], channel)),
      ),
      refused("shipAddrState with no shipAddrCountry", ["201"], { fields: { shipAddrState: "CA" } }, "shipAddrCountry"),
    ],
  },
  {
    id: "EA-33",
    title: "Each required field invalid",
    does: "Gives each required field in turn a wrong form or length.",
    must: "Answer each with Erro 203 that names the field.",
    harm: HARM,
    req: "206, 213",
    purchases: (planning) => [
      VALID_FIRST,
      ...requiredFields(planning).map(([name, channel]) =>
        allowingInferred(planning.version, name, withValue(name, spoilt(name, planning.version), ["203"], channel)),
      ),
    ],
  },
  {
    id: "EA-34",
    title: "An optional field with no value",
    does: "Sends cardholderName as an empty string, and as null.",
    must: "Answer each with Erro 203.",
    harm: HARM,
    req: "309",
    purchases: () => [VALID_FIRST, ...["", null].map((value) => withValue("cardholderName", value, ["203", "201"]))],
  },
  {
    id: "EA-35",
    title: "A key twice",
    does: "Sends purchaseAmount twice, with two values.",
    must: "Answer with Erro 204.",
    harm: "The DS and the ACS may read different amounts from one message.",
    purchases: () => [
      VALID_FIRST,
      refused(
        "purchaseAmount twice",
        ["204"],
        { body: (areq) => JSON.stringify(areq).replace(/}$/, ',"purchaseAmount":"1"}') },
        "purchaseAmount",
      ),
    ],
  },
  {
    id: "EA-36",
    title: "An unknown critical extension",
    does: "Adds an extension that no ACS knows, and marks it critical.",
    must: "Answer with Erro 202.",
    harm: "The sender believes that a condition of the purchase was understood.",
    purchases: () => [VALID_FIRST, refused("a critical extension", ["202"], { fields: unknownExtension(true) })],
  },
  {
    id: "EA-37",
    title: "A barred ISO code",
    does: "Sends the currency 999, and the country 901.",
    must: "Answer each with Erro 304.",
    harm: "A purchase is authenticated in a currency or a country that does not exist.",
    purchases: () => [
      VALID_FIRST,
      withValue("purchaseCurrency", "999", ["304", "203"]),
      withValue("merchantCountryCode", "901", ["304", "203"]),
    ],
  },
];
