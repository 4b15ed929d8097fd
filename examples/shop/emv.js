// EMV 3-D Secure, in a browser. An order's id is also its threeDSServerTransID.
import { askDs, BadMessage, check, erro, parseMessage } from "./emv-messages.js";
import { DECLINE, orders } from "./orders.js";
import { MERCHANT, PRICE, settings } from "./settings.js";

const NOT_ENROLLED = "13";
const INDICATORS = { challenge: "04", lowRisk: "05" };

const encode = (value) => Buffer.from(JSON.stringify(value)).toString("base64url");
export const decode = (text) => parseMessage(Buffer.from(text, "base64url").toString());

/** The form that lets the ACS look at the browser, where the card's range asks for that. */
export function methodForm({ id, range }) {
  const data = { threeDSServerTransID: id, threeDSMethodNotificationURL: `${settings.url}/method-done` };
  return range.threeDSMethodURL && { url: range.threeDSMethodURL, fields: { threeDSMethodData: encode(data) } };
}

function areqFor({ id, card, expiry, cardholder, browser, range, isMethodDone, wantsChallenge }) {
  const messageVersion = range.acsEndProtocolVersion === "2.1.0" ? "2.1.0" : "2.2.0";
  // One book is a low risk, so the shop asks for an exemption. 2.1.0 has no way to.
  const exemption = messageVersion === "2.1.0" ? undefined : INDICATORS.lowRisk;
  return {
    messageType: "AReq",
    messageVersion,
    threeDSServerTransID: id,
    threeDSServerURL: settings.rreqUrl,
    notificationURL: `${settings.url}/cres`,
    threeDSCompInd: range.threeDSMethodURL ? (isMethodDone ? "Y" : "N") : "U",
    deviceChannel: "02",
    messageCategory: "01",
    threeDSRequestorAuthenticationInd: "01",
    threeDSRequestorChallengeInd: wantsChallenge ? INDICATORS.challenge : exemption,
    threeDSRequestorID: MERCHANT.merID,
    threeDSRequestorName: MERCHANT.name,
    threeDSRequestorURL: MERCHANT.url,
    acquirerBIN: MERCHANT.acqBIN,
    acquirerMerchantID: MERCHANT.merID,
    merchantName: MERCHANT.name,
    merchantCountryCode: MERCHANT.country,
    mcc: "5942",
    acctNumber: card,
    cardExpiryDate: expiry,
    purchaseAmount: PRICE.cents,
    purchaseCurrency: PRICE.currency,
    purchaseExponent: PRICE.exponent,
    purchaseDate: new Date().toISOString().replace(/\D/g, "").slice(0, 14),
    ...cardholder,
    ...browser,
    browserJavascriptEnabled: messageVersion === "2.1.0" ? undefined : true,
  };
}

function resultOf({ transStatus, authenticationValue, dsTransID, messageVersion }) {
  const level = { Y: "authenticated", A: "attempted", I: "exempted", U: "unauthenticated" }[transStatus];
  return level ? { level, authenticationValue, dsTransID, version: messageVersion } : DECLINE;
}

/** Gives a `result`, or a `challenge` for the browser to post to the ACS, or neither where 1.0.2 must take over. */
export async function begin(order) {
  const areq = areqFor(order);
  const { messageVersion, threeDSServerTransID } = areq;
  order.ids = { messageVersion, threeDSServerTransID };
  const ares = await askDs(areq, (answer, text) => {
    const required = ["dsTransID", "acsTransID", "transStatus", ...(answer.transStatus === "C" ? ["acsURL"] : [])];
    check(answer, text, { messageType: "ARes", ...order.ids }, required);
    if (!/^[YANURIC]$/.test(answer.transStatus)) throw new BadMessage("203", "transStatus");
    if (answer.transStatus === "C" && !/^https?:\/\//.test(answer.acsURL)) throw new BadMessage("203", "acsURL");
  }).catch((problem) => console.error(`No ARes: ${problem.message}`));
  if (!ares) return { result: DECLINE };
  // The issuer's own words for the cardholder, such as whom to call.
  order.issuerSays = ares.cardholderInfo;
  if (ares.transStatus === "U" && ares.transStatusReason === NOT_ENROLLED) return {};
  if (ares.transStatus !== "C") return { result: resultOf(ares) };

  const { dsTransID, acsTransID, acsURL } = ares;
  const creq = encode({ messageType: "CReq", ...order.ids, acsTransID, challengeWindowSize: "02" });
  Object.assign(order.ids, { dsTransID, acsTransID });
  return { challenge: { url: acsURL, fields: { creq, threeDSSessionData: order.id } } };
}

/** Answers the DS's RReq, which holds the result of a challenge. Only the first counts. */
export function receiveRreq(text) {
  let [rreq, ids] = [{}, { messageVersion: "2.2.0" }];
  try {
    rreq = parseMessage(text);
    const order = orders.get(rreq.threeDSServerTransID);
    if (!order?.ids) throw new BadMessage("301", "threeDSServerTransID");
    ids = order.ids;
    check(rreq, text, { messageType: "RReq", ...ids }, ["transStatus"]);
    if (ids.acsTransID) order.challengeResult ??= resultOf(rreq);
    // 03 says that the challenge never reached the browser.
    const { dsTransID, acsTransID } = rreq;
    return { messageType: "RRes", ...ids, dsTransID, acsTransID, resultsStatus: ids.acsTransID ? "01" : "03" };
  } catch (problem) {
    if (!(problem instanceof BadMessage)) throw problem;
    return erro(problem, ids, rreq);
  }
}

/** The CRes is not signed, and the cardholder can change it. It only tells that the challenge is over. */
export const finish = (order) => order.challengeResult ?? DECLINE;
