// An EMV 3DS Server, with the cardholder's browser.
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { expectIn, FORM, JSON_BODY } from "./connection.js";

export const FRICTIONLESS_CARD = "4012002000000103";
const CHALLENGE_CARD = "4012002000000202";
export const messageVersion = "2.2.0";

const BROWSER = {
  deviceChannel: "02",
  threeDSCompInd: "U",
  notificationURL: "https://shop.example/return",
  browserAcceptHeader: "text/html",
  browserUserAgent: "Mozilla/5.0",
  browserLanguage: "en-US",
  browserJavascriptEnabled: true,
  browserJavaEnabled: false,
  browserColorDepth: "24",
  browserScreenHeight: "1080",
  browserScreenWidth: "1920",
  browserTZ: "0",
  browserIP: "192.0.2.1",
};

export const areq = (threeDSServerTransID, acctNumber, threeDSServerURL, channel = BROWSER) =>
  JSON.stringify({
    messageType: "AReq",
    messageVersion,
    messageCategory: "01",
    threeDSServerTransID,
    threeDSServerRefNumber: "bench-server",
    threeDSServerURL,
    threeDSRequestorAuthenticationInd: "01",
    threeDSRequestorID: "bench-requestor",
    threeDSRequestorName: "Bench",
    threeDSRequestorURL: "https://shop.example/",
    acquirerBIN: "411111",
    acquirerMerchantID: "bench-merchant",
    mcc: "5999",
    merchantCountryCode: "840",
    merchantName: "Bench",
    acctNumber,
    cardExpiryDate: "4912",
    // The schemes require the name, a contact and the browser's address.
    cardholderName: "Pat Example",
    email: "pat@shop.example",
    purchaseAmount: "1250",
    purchaseCurrency: "840",
    purchaseExponent: "2",
    purchaseDate: new Date().toISOString().replace(/\D/g, "").slice(0, 14),
    ...channel,
  });

/** What the servers that stand beside the simulator answer. */
export const ares = (threeDSServerTransID) =>
  JSON.stringify({
    messageType: "ARes",
    messageVersion,
    threeDSServerTransID,
    dsTransID: "6f0c2b1e-5a47-4d83-9c1e-2b7a8d3f4e50",
    acsTransID: "b41d7e92-0c36-4f5a-8e27-91a3c5d6f708",
    dsReferenceNumber: "bench-ds",
    acsReferenceNumber: "bench-acs",
    transStatus: "Y",
    eci: "05",
    authenticationValue: "AAABBBCCCDDDEEEFFFGGGHHHIII=",
  });

/** Answers each RReq. `expectResult` throws unless one with Y came for that purchase. */
export async function listenForResults() {
  const results = new Map();
  const server = createServer(async (request, response) => {
    const { threeDSServerTransID, dsTransID, acsTransID, sdkTransID, transStatus } = await json(request);
    results.set(threeDSServerTransID, transStatus);
    const ids = { threeDSServerTransID, dsTransID, acsTransID, sdkTransID };
    response.setHeaders(new Headers(JSON_BODY));
    response.end(JSON.stringify({ messageType: "RRes", messageVersion, ...ids, resultsStatus: "01" }));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const expectResult = (id) => {
    if (results.get(id) !== "Y") throw new Error(`No RReq Y came for ${id}.`);
    results.delete(id);
  };
  return { url: `http://127.0.0.1:${server.address().port}/results`, expectResult, close: () => server.close() };
}

/** An AReq, a CReq whose challenge the ACS plays at once, the RReq and the CRes. */
export const browserChallenge = (run, results) => async (post) => {
  const threeDSServerTransID = randomUUID();
  const answer = await post(`/3DS2/DS/${run}`, JSON_BODY, areq(threeDSServerTransID, CHALLENGE_CARD, results.url));
  const { acsURL, acsTransID } = JSON.parse(expectIn(answer, '"transStatus":"C"'));
  const creq = { messageType: "CReq", messageVersion, threeDSServerTransID, acsTransID, challengeWindowSize: "05" };
  const form = `creq=${Buffer.from(JSON.stringify(creq)).toString("base64url")}`;
  const { cres } = JSON.parse(expectIn(await post(acsURL, { ...FORM, accept: "application/json" }, form), '"cres"'));
  expectIn(Buffer.from(cres, "base64url").toString(), '"transStatus":"Y"');
  results.expectResult(threeDSServerTransID);
};
