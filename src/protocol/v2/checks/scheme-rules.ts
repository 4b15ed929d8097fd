// What a card scheme asks of an AReq that is valid EMV. Each breach is a warning here, and none is answered with an Erro.
import { type Finding, NOTHING, warning } from "../../../common/finding.js";
import type { RequiredData, Scheme } from "../../../schemes/scheme.js";
import { SHARED_DIRECTORY_SERVER_IDS } from "../../../schemes/schemes.js";
import { CHANNELS, type Fields, textOf, textsOf } from "../message.js";

const ADD_CARD = "04";
/** The values of threeDSRequestorChallengeInd that ask for a challenge. */
const ASKS_FOR_CHALLENGE = ["03", "04", "09", "12", "13", "14"];

export const VERSION_ENDED = warning("scheme.version-ended", "messageVersion", {
  message: "The card schemes ended 2.1.0 in September 2024.",
  actual: "2.1.0",
  expected: "2.2.0 or later",
  fix: "Move to 2.2.0 or later. A scheme's DS no longer takes this version.",
});

function applies({ paymentsOnly, browserOnly }: RequiredData, areq: Fields): boolean {
  if (paymentsOnly && areq.messageCategory !== "01") return false;
  return !browserOnly || areq.deviceChannel === CHANNELS.browser;
}

function missing({ title }: Scheme, { rule, anyOf, paymentsOnly, browserOnly }: RequiredData): Finding {
  const names = anyOf.map((path) => path.replace(/\..*/, ""));
  const wanted = names.length > 1 ? `${names.slice(0, -1).join(", ")} or ${names.at(-1)}` : anyOf[0];
  const where = `${paymentsOnly ? "a payment's AReq" : "an AReq"}${browserOnly ? " from a browser" : ""}`;
  return warning(`scheme.${rule}`, names[0] ?? "", {
    message: `${title} wants ${wanted} in ${where}.`,
    actual: NOTHING,
    expected: wanted,
    fix: `Send ${wanted}. EMV makes it optional, but ${title} may refuse or downgrade a transaction without it.`,
  });
}

function checkCardOnFile({ title, challengesNewCards }: Scheme, areq: Fields): Finding[] {
  const asked = textsOf(areq, "threeDSRequestorChallengeInd");
  const isNewCard = areq.threeDSRequestorAuthenticationInd === ADD_CARD && areq.deviceChannel !== CHANNELS.requestor;
  if (!challengesNewCards || !isNewCard || asked.some((each) => ASKS_FOR_CHALLENGE.includes(each))) return [];
  return [
    warning("scheme.card-on-file", "threeDSRequestorChallengeInd", {
      message: `${title} wants a challenge when a card is put on file.`,
      actual: asked.join(", ") || NOTHING,
      expected: "03 or 04",
      fix: `With threeDSRequestorAuthenticationInd ${ADD_CARD}, ask for a challenge.`,
    }),
  ];
}

export function checkSchemeRules(scheme: Scheme, areq: Fields): Finding[] {
  const lacking = scheme.requiredData.filter(
    (data) => applies(data, areq) && !data.anyOf.some((path) => textOf(areq, path)?.trim()),
  );
  return [...lacking.map((data) => missing(scheme, data)), ...checkCardOnFile(scheme, areq)];
}

/** `id` is the one with which the SDK derived the EC key of sdkEncData. */
export function checkDirectoryServerId({ title, directoryServerIds }: Scheme, id: string | undefined): Finding[] {
  if (!id || [...directoryServerIds, ...SHARED_DIRECTORY_SERVER_IDS].includes(id)) return [];
  return [
    warning("scheme.directory-server-id", "sdkEncData", {
      message: `The key of sdkEncData was derived with another directory server id than ${title}'s.`,
      actual: id,
      expected: directoryServerIds.join(" or "),
      fix: "Give the SDK the id and the key of the card's scheme. That scheme's DS could not decrypt this.",
    }),
  ];
}
