// A 3DS Server for tests. It shares no code with the simulator, and does only what a test tells it to.
import { randomUUID } from "node:crypto";
import { createServer } from "node:http";
import { createServer as createTlsServer } from "node:https";
import { http, postForm, summaryOf, Tester } from "./client.js";
import { listen } from "./tools.js";

export const VERSIONS = ["2.1.0", "2.2.0", "2.3.1"];
export const JSON_TYPE = { "content-type": "application/json; charset=utf-8" };
export const AS_JSON = { accept: "application/json" };
export const NOTIFICATION_URL = "https://shop.example/notify";

export const toField = (message) => Buffer.from(JSON.stringify(message)).toString("base64url");
export const fromField = (text) => JSON.parse(Buffer.from(text, "base64url").toString());

/** The card of EMV-`number`. */
export function cardOf(number) {
  const stem = `4012002000000${number}`;
  const sum = [...stem].reduce((total, digit, at) => total + Number(at % 2 ? digit : "0246813579"[digit]), 0);
  return `${stem}${(10 - (sum % 10)) % 10}`;
}

const idsOf = ({ threeDSServerTransID, dsTransID, acsTransID, sdkTransID }) => ({
  threeDSServerTransID,
  dsTransID,
  acsTransID,
  sdkTransID,
});

export const rresFor = (rreq, changes) => ({
  messageType: "RRes",
  messageVersion: rreq.messageVersion,
  ...idsOf(rreq),
  resultsStatus: "01",
  ...changes,
});

export const erroAbout = (message, errorCode, changes) => ({
  messageType: "Erro",
  messageVersion: message.messageVersion,
  ...idsOf(message),
  errorCode,
  errorComponent: "S",
  errorDescription: "Refused",
  errorDetail: "by the test",
  errorMessageType: message.messageType,
  ...changes,
});

const browserFields = (version) => ({
  deviceChannel: "02",
  threeDSCompInd: "U",
  threeDSRequestorAuthenticationInd: "01",
  notificationURL: NOTIFICATION_URL,
  browserAcceptHeader: "text/html",
  browserIP: "192.0.2.7",
  browserJavaEnabled: false,
  browserJavascriptEnabled: version === "2.1.0" ? undefined : true,
  browserLanguage: "en-GB",
  acceptLanguage: version === "2.3.1" ? ["en-GB"] : undefined,
  browserColorDepth: "24",
  browserScreenHeight: "1080",
  browserScreenWidth: "1920",
  browserTZ: "0",
  browserUserAgent: "Mozilla/5.0",
});

export const REQUESTOR_INITIATED = { deviceChannel: "03", threeRIInd: "11" };
export const DECOUPLED = { threeDSRequestorDecReqInd: "Y", threeDSRequestorDecMaxTime: "00005" };

/** A sound AReq from a browser, unless `changes` name a deviceChannel. */
export function areqFor(card, changes = {}) {
  const { messageVersion = "2.2.0" } = changes;
  return {
    messageType: "AReq",
    messageVersion,
    messageCategory: "01",
    threeDSServerTransID: randomUUID(),
    threeDSServerRefNumber: "TEST_3DS_SERVER",
    threeDSRequestorID: "shop-1",
    threeDSRequestorName: "Test Shop",
    threeDSRequestorURL: "https://shop.example/",
    acctNumber: card,
    cardExpiryDate: "4912",
    cardholderName: "Test Cardholder",
    email: "cardholder@example.com",
    billAddrLine1: "1 Test Street",
    acquirerBIN: "999999",
    acquirerMerchantID: "shop-1",
    merchantName: "Test Shop",
    merchantCountryCode: "840",
    mcc: "5411",
    purchaseAmount: "1999",
    purchaseCurrency: "840",
    purchaseExponent: "2",
    purchaseDate: new Date().toISOString().replace(/\D/g, "").slice(0, 14),
    ...(messageVersion === "2.3.1" && { acquirerCountryCode: "840", acquirerCountryCodeSource: "01" }),
    ...(!changes.deviceChannel && browserFields(messageVersion)),
    ...changes,
  };
}

/** Where RReqs come. Each purchase has a path of its own. With `tls` it serves HTTPS. */
export async function resultsServer(tls) {
  const purchases = new Map();
  const serve = async (request, response) => {
    const purchase = purchases.get(request.url);
    const rreq = JSON.parse(Buffer.concat(await request.toArray()).toString());
    purchase.rreqs.push(rreq);
    purchase.caller = request.socket.getPeerCertificate?.();
    const answer = await purchase.onRreq(rreq, response, purchase);
    if (answer)
      response.writeHead(200, { ...JSON_TYPE, "x-response-id": rreq.threeDSServerTransID }).end(JSON.stringify(answer));
  };
  const server = tls ? createTlsServer(tls, serve) : createServer(serve);
  const origin = `${tls ? "https" : "http"}://127.0.0.1:${await listen(server)}`;
  return {
    urlFor(purchase) {
      const path = `/${randomUUID()}`;
      purchases.set(path, purchase);
      return origin + path;
    },
    close: () => server.close().closeAllConnections(),
  };
}

/** A run's first purchase in 2.1.0 is told that the version has ended. The tests of the scheme rules look at that. */
const withoutVersionEnd = (findings) => findings?.filter(({ rule }) => rule !== "scheme.version-ended");

class Purchase {
  rreqs = [];

  constructor(tester, onRreq) {
    Object.assign(this, { tester, onRreq });
  }

  get ares() {
    return this.response.json();
  }

  creq(changes) {
    const { messageVersion, threeDSServerTransID, acsTransID } = this.ares;
    return toField({
      messageType: "CReq",
      messageVersion,
      threeDSServerTransID,
      acsTransID,
      challengeWindowSize: "02",
      ...changes,
    });
  }

  /** By the JSON short cut. `message` is what the field cres holds. */
  async challenge(changes, url = this.ares.acsURL) {
    const body = String(new URLSearchParams({ creq: this.creq(changes), threeDSSessionData: "order-7" }));
    const headers = { "content-type": "application/x-www-form-urlencoded", ...AS_JSON };
    const answer = (await http(url, { body, headers, ...this.tester.tls })).json();
    return { ...answer, message: answer.cres && fromField(answer.cres) };
  }

  erro(code, changes) {
    const { messageVersion, threeDSServerTransID, sdkTransID } = this.areq;
    const about = { messageType: "ARes", messageVersion, threeDSServerTransID, sdkTransID };
    return this.tester.post(erroAbout(about, code, changes));
  }

  async outcome(outcome) {
    const { acctNumber: pan, threeDSServerTransID } = this.areq;
    const judged = await this.tester.outcome({ pan, threeDSServerTransID, ...outcome });
    return { ...judged, findings: withoutVersionEnd(judged.findings) };
  }

  /** With the proof of the last RReq, or else of the ARes. */
  authorize(changes) {
    const { eci, authenticationValue } = this.rreqs.at(-1) ?? this.ares;
    return this.outcome({ decision: "authorize", eci, authenticationValue, ...changes });
  }

  decline() {
    return this.outcome({ decision: "decline" });
  }

  async attempt() {
    const query = `threeDSServerTransID=${this.areq.threeDSServerTransID}`;
    const { attempts } = (await this.tester.api(`${this.tester.runPath}/attempts?${query}`)).json();
    return (await this.tester.api(`/attempts/${attempts[0].id}`)).json();
  }

  /** The verdict, then each finding. */
  async standing() {
    const { verdict, findings } = await this.attempt();
    return [verdict, ...summaryOf(withoutVersionEnd(findings))];
  }
}

/** A tester of EMV 3-D Secure with a run of their own. `ds` and `tls` are for HTTPS. */
export class EmvTester extends Tester {
  constructor(url, results, { ds = url, tls } = {}) {
    super(url);
    Object.assign(this, { results, tls, emvDsUrl: `${ds}/3DS2/DS/${this.run}` });
  }

  post(message, { query = "", headers, ...options } = {}) {
    const body = typeof message === "string" || Buffer.isBuffer(message) ? message : JSON.stringify(message);
    const id = message.threeDSServerTransID && { "x-request-id": message.threeDSServerTransID };
    return http(this.emvDsUrl + query, { body, headers: { ...JSON_TYPE, ...id, ...headers }, ...this.tls, ...options });
  }

  preq(changes, options) {
    const preq = { messageType: "PReq", messageVersion: "2.2.0", threeDSServerRefNumber: "TEST_3DS_SERVER" };
    return this.post({ ...preq, threeDSServerTransID: randomUUID(), ...changes }, options);
  }

  async rangeOf(card) {
    const { cardRangeData } = (await this.preq()).json();
    return cardRangeData.find(
      ({ startRange, endRange }) => startRange.length === card.length && startRange <= card && card <= endRange,
    );
  }

  /** Runs the card's Method by the JSON short cut, and gives its id with what the ACS answered. */
  async method(card, threeDSServerTransID = randomUUID()) {
    const threeDSMethodData = toField({ threeDSServerTransID, threeDSMethodNotificationURL: NOTIFICATION_URL });
    const { threeDSMethodURL } = await this.rangeOf(card);
    return { threeDSServerTransID, answer: (await postForm(threeDSMethodURL, { threeDSMethodData }, AS_JSON)).json() };
  }

  /** `card` may be a case's number. What `onRreq` gives is the answer to each RReq. A failed call leaves `failure`. */
  async buy(card, { onRreq = (rreq) => rresFor(rreq), options, ...changes } = {}) {
    const purchase = new Purchase(this, onRreq);
    const threeDSServerURL = this.results.urlFor(purchase);
    purchase.areq = areqFor(typeof card === "number" ? cardOf(card) : card, { threeDSServerURL, ...changes });
    purchase.response = await this.post(purchase.areq, options).catch(
      (failure) => void Object.assign(purchase, { failure }),
    );
    return purchase;
  }

  /** Buys under a scenario of the run's own. */
  async buyWith(scenario, changes) {
    const card = "4111111111111111";
    await this.setEmvScenarios({ id: "OWN", card, ...scenario });
    return this.buy(card, changes);
  }

  async setEmvScenarios(...emvScenarios) {
    const { status, text } = await this.api(`${this.runPath}/scenarios`, { emvScenarios }, "PUT");
    if (status !== 200) throw new Error(text);
  }
}
