// The built-in EMV ACS, called by a DS and an SDK that share no code with it.
import { randomUUID } from "node:crypto";
import { beforeAll, describe, expect, it } from "vitest";
import { approveAtBuiltInAcs, builtInEmvProfile } from "../../../dist/acs/v2/issuer/profile.js";
import { ApiClient } from "../../../dist/http/api-client.js";
import { hiddenField, http, postForm } from "../../support/client.js";
import { until, useEmv } from "../../support/emv.js";
import { loadDsKeys, Sdk } from "../../support/sdk.js";
import {
  areqFor,
  DECOUPLED,
  erroAbout,
  fromField,
  JSON_TYPE,
  REQUESTOR_INITIATED,
  rresFor,
  toField,
} from "../../support/three-ds-server.js";

const emv = useEmv();
let [profile, cards, ca, mutualTls] = [];

beforeAll(async () => {
  const { url } = emv.simulator;
  const { builtInEmvAcsUrl } = (await http(`${url}/api/v1/server`)).json();
  profile = builtInEmvProfile(builtInEmvAcsUrl, { firstCreqSeconds: 300, stepSeconds: 300 });
  cards = profile.cards;
  const [root, pem] = await Promise.all(["tls-ca", "client"].map((name) => http(`${url}/certs/${name}.pem`)));
  ca = root.text;
  mutualTls = { ca, cert: pem.text, key: pem.text };
});

const post = (message, tls = mutualTls, url = profile.acsUrl) =>
  http(url, { body: JSON.stringify(message), headers: JSON_TYPE, ...tls });

/** The ACS's pages are served on both ports, and the plain one needs no CA. */
const plain = (url) => emv.simulator.url + new URL(url, "https://any").pathname;

/** `rreqs` gets all that the ACS posts to dsURL. */
async function purchase(card, changes = {}, { onRreq = rresFor, url } = {}) {
  const ds = { rreqs: [], onRreq: (message) => (message.messageType === "RReq" ? onRreq(message) : {}) };
  const added = { dsTransID: randomUUID(), dsReferenceNumber: "TEST_DS", dsURL: emv.results.urlFor(ds) };
  const areq = areqFor(card, { threeDSServerURL: "https://shop.example/results", ...added, ...changes });
  const ares = (await post(areq, mutualTls, url)).json();
  const { messageVersion, threeDSServerTransID, acsTransID } = ares;
  const creq = { messageType: "CReq", messageVersion, threeDSServerTransID, acsTransID, challengeWindowSize: "02" };
  let page: string;
  return {
    ...{ areq, ares, rreqs: ds.rreqs },
    open: async () => (page = (await postForm(plain(ares.acsURL), { creq: toField(creq) })).text),
    /** Gives the CRes's status, or undefined for another page. */
    async answer(fields) {
      const action = /action="([^"]+)"/.exec(page)[1];
      page = (await postForm(plain(action), { step: hiddenField(page, "step"), ...fields })).text;
      return hiddenField(page, "cres") && fromField(hiddenField(page, "cres")).transStatus;
    },
  };
}

const approve = (card, decision) =>
  approveAtBuiltInAcs(new ApiClient({ url: plain("") }), { PIT_CARD: card, PIT_DECISION: decision });

describe.each(["2.2.0", "2.3.1"])("in %s", (messageVersion) => {
  const isLatest = messageVersion === "2.3.1";
  const asking = (wish) => ({ messageVersion, threeDSRequestorChallengeInd: isLatest ? [wish] : wish });

  it("answers each card with its status, under the DS's own id", async () => {
    const expected = { frictionless: "Y", attempt: "A", denied: "N", unavailable: "U", rejected: "R", challenge: "C" };
    for (const [role, transStatus] of Object.entries(expected)) {
      const { areq, ares } = await purchase(cards[role], { messageVersion });
      expect(ares).toMatchObject({ transStatus, dsTransID: areq.dsTransID, dsReferenceNumber: "TEST_DS" });
    }
  });

  it("challenges nobody after data only, in 3RI, or where decoupled was not asked for", async () => {
    expect((await purchase(cards.challenge, asking("06"))).ares.transStatus).toBe("I");
    expect((await purchase(cards.challenge, { messageVersion, ...REQUESTOR_INITIATED })).ares.transStatus).toBe("N");
    expect((await purchase(cards.decoupled, { messageVersion })).ares.transStatusReason).toBe("23");
  });

  it("posts the RReq to dsURL, and remembers a merchant that the cardholder trusts", async () => {
    const [status, acquirerMerchantID] = [isLatest ? "trustListStatus" : "whiteListStatus", `shop-${messageVersion}`];
    const claim = async (merchant) =>
      (await purchase(cards.challenge, { ...asking("08"), acquirerMerchantID: merchant })).ares;
    expect((await claim(acquirerMerchantID)).transStatus).toBe("C");
    const first = await purchase(cards.challenge, { ...asking("09"), acquirerMerchantID });
    await first.open();
    expect(await first.answer({ code: "1234", trust: "on" })).toBe("Y");
    const authenticationMethod = isLatest ? ["02"] : "02";
    expect(first.rreqs).toMatchObject([{ transStatus: "Y", authenticationMethod, [status]: "Y" }]);
    expect(await claim(acquirerMerchantID)).toMatchObject({ transStatus: "Y", [status]: "Y" });
    expect((await claim("another")).transStatus).toBe("C");
  });
});

it("drops a DS with no client certificate", async () => {
  await expect(post(areqFor(cards.frictionless), { ca })).rejects.toThrow("socket hang up");
});

it.each([
  ["305", "acctNumber", { acctNumber: "4111111111111111" }],
  ["201", "dsTransID", { dsTransID: undefined }],
  ["203", "purchaseAmount", { purchaseAmount: "1.5" }],
])("answers with Erro %s about %s, and logs that in its own run alone", async (errorCode, errorDetail, changes) => {
  expect((await purchase(cards.challenge, changes)).ares).toMatchObject({
    errorCode,
    errorDetail,
    errorComponent: "A",
  });
  const inRun = async (name) => (await http(`${emv.simulator.url}/api/v1/attempts?run=${name}`)).json().attempts;
  expect(await inRun("default")).toEqual([]);
  expect((await inRun("built-in-acs"))[0].case).toBe("BUILT-IN-ACS");
});

it("names a timer in its URL that is no number", async () => {
  const url = profile.acsUrl.replace("stepSeconds=300", "stepSeconds=soon");
  expect((await purchase(cards.challenge, {}, { url })).ares.errorDetail).toContain("stepSeconds");
});

it("times out as its URL says", async () => {
  const { rreqs } = await purchase(cards.challenge, {}, { url: profile.acsUrl.replace("=300", "=0.1") });
  await until(() => expect(rreqs).toMatchObject([{ transStatusReason: "14", challengeCancel: "05" }]));
});

it.each([
  ["approve", "Y"],
  ["deny", "N"],
])("waits out of band until the banking app says %s", async (decision, status) => {
  const { open, answer } = await purchase(cards.outOfBand);
  await open();
  expect(await answer({})).toBeUndefined();
  await approve(cards.outOfBand, decision);
  expect(await answer({})).toBe(status);
  await expect(approve(cards.outOfBand, decision)).rejects.toThrow(/No out-of-band or decoupled request is open/);
});

it("ends a decoupled authentication on approval, and takes no second answer", async () => {
  const { ares, rreqs } = await purchase(cards.decoupled, DECOUPLED);
  const answer = (decision) => postForm(plain("/3DS2/ACS-approval"), { card: cards.decoupled, decision });
  expect([ares.transStatus, (await answer("maybe")).status, rreqs]).toEqual(["D", 400, []]);
  expect([(await answer("approve")).status, (await answer("deny")).status]).toEqual([200, 404]);
  await until(() => expect(rreqs).toMatchObject([{ transStatus: "Y", authenticationType: "04" }]));
});

it("plays an app's challenge", async () => {
  const sdk = new Sdk(await loadDsKeys(emv.simulator.url), { enc: "A128GCM", messageVersion: "2.3.1" });
  const deviceInfo = toField({ DV: "1.6", DD: { C001: "Android" } });
  const { ares, rreqs } = await purchase(cards.challenge, { ...sdk.areqFields(), sdkEncData: undefined, deviceInfo });
  expect(sdk.begin(ares)).toEqual([]);
  sdk.content.acsURL = plain(sdk.content.acsURL);
  expect((await sdk.finish()).at(-1).transStatus).toBe("Y");
  expect(rreqs).toMatchObject([{ transStatus: "Y", sdkTransID: sdk.sdkTransID }]);
});

it.each([
  ["a wrong RRes with an Erro", (rreq) => rresFor(rreq, { resultsStatus: undefined }), ["201"]],
  ["an Erro with nothing", (rreq) => erroAbout(rreq, "403", { errorComponent: "D" }), []],
])("answers %s, and still gives the browser its CRes", async (_, onRreq, codes) => {
  const { open, answer, rreqs } = await purchase(cards.challenge, {}, { onRreq });
  await open();
  expect(await answer({ code: "1234" })).toBe("Y");
  expect(rreqs.slice(1).map(({ errorCode }) => errorCode)).toEqual(codes);
});

it.each([
  ["201", "an RRes with no resultsStatus", (rreq) => rresFor(rreq, { resultsStatus: undefined })],
  ["101", "an answer that is no RRes", (rreq) => rresFor(rreq, { messageType: "XRes" })],
  ["403", "an Erro", (rreq) => erroAbout(rreq, "305", { errorComponent: "D" })],
])("gives an app Erro %s after %s", async (errorCode, _, onRreq) => {
  const sdk = new Sdk(await loadDsKeys(emv.simulator.url), { messageVersion: "2.2.0" });
  const deviceInfo = toField({ DV: "1.6", DD: { C001: "Android" } });
  const fields = { ...sdk.areqFields(), sdkEncData: undefined, deviceInfo };
  expect(sdk.begin((await purchase(cards.challenge, fields, { onRreq })).ares)).toEqual([]);
  sdk.content.acsURL = plain(sdk.content.acsURL);
  expect((await sdk.finish()).at(-1)).toMatchObject({ messageType: "Erro", errorCode });
});

it("ends a challenge with no RReq when the DS refuses its ARes", async () => {
  const { ares, open, rreqs } = await purchase(cards.challenge);
  expect((await post(erroAbout(ares, "203", { errorComponent: "D" }))).text).toBe("");
  expect(fromField(hiddenField(await open(), "cres")).messageType).toBe("Erro");
  expect(rreqs).toEqual([]);
});

it("sends no RReq to a URL that the callback guard refuses", async () => {
  const ds = { rreqs: [], onRreq: rresFor };
  // The guard calls no URL that has a user name.
  const dsURL = emv.results.urlFor(ds).replace("//", "//someone@");
  const { ares, open, answer } = await purchase(cards.challenge, { dsURL });
  await open();
  await answer({ code: "1234" });
  const [logged] = (await http(`${emv.simulator.url}/api/v1/attempts?acsTransID=${ares.acsTransID}`)).json().attempts;
  expect(logged.findings.map(({ rule }) => rule)).toContain("rreq.refused");
  expect(ds.rreqs).toEqual([]);
});
