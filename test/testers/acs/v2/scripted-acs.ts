// An ACS whose every message a test may spoil, played through the API with no browser.
import { createPrivateKey, randomUUID, X509Certificate } from "node:crypto";
import { CompactEncrypt } from "jose";
import { http, postForm } from "../../../support/client.js";
import { listen } from "../../../support/emv-acs/http.js";
import { CBC, openChannel } from "../../../support/emv-acs/jose.js";

const JSON_TYPE = { "content-type": "application/json; charset=utf-8" };
const PROOF = { transStatus: "Y", eci: "05", authenticationValue: "AAABBCRnIQAAAAABQ2chAAAAAAA=" };
const toField = (text) => Buffer.from(text).toString("base64url");
const fromField = (text) => JSON.parse(Buffer.from(text, "base64url").toString());

/** `spoil(part, message)` gives the text that is sent for a part. Undefined sends the sound message. */
export async function startScriptedAcs(simulator) {
  const issue = async (purpose) => (await simulator.tester().api("/certificates", { purpose, hosts: [] })).text;
  const [signerPem, clientPem] = [await issue("sdk-signing"), await issue("client")];
  const certificates = signerPem.match(/-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g);
  const x5c = certificates.map((pem) => new X509Certificate(pem).raw.toString("base64"));
  const acs = { has: () => false, signer: { key: createPrivateKey(signerPem), x5c }, urls: {}, shared: {} };
  const ca = (await http(`${simulator.url}/certs/tls-ca.pem`)).text;
  let current;
  const write = (part, message) => current.spoil(part, message) ?? JSON.stringify(message);
  const erro = (errorMessageType) => ({
    ...{ ...current.ids, messageType: "Erro", errorMessageType, errorCode: "403", errorComponent: "A" },
    ...{ errorDescription: "Transient system failure", errorDetail: "database" },
  });

  function signedContent(areq) {
    const { key, signedContent: jws } = openChannel(acs, areq);
    current.key = key;
    const [header, payload, signature] = jws.split(".");
    const parts = [write("JWS header", fromField(header)), write("JWS payload", fromField(payload))];
    return [...parts.map(toField), signature].join(".");
  }

  function answerAreq(areq) {
    const { messageVersion, threeDSServerTransID, dsTransID, sdkTransID, dsReferenceNumber } = areq;
    Object.assign(current, {
      areq,
      ids: { messageVersion, threeDSServerTransID, acsTransID: randomUUID(), sdkTransID },
    });
    const ofChannel = sdkTransID
      ? { acsRenderingType: { acsInterface: "01", acsUiTemplate: "01" }, acsSignedContent: signedContent(areq) }
      : { acsURL: acs.urls.challenge };
    const challenge = { transStatus: "C", acsChallengeMandated: "N", authenticationType: "01", ...ofChannel };
    const ares = { messageType: "ARes", ...current.ids, dsTransID, dsReferenceNumber, acsReferenceNumber: "ACS-1" };
    const body = current.spoil("Erro for an AReq", erro("AReq"));
    return {
      headers: JSON_TYPE,
      body: body ?? write("ARes", { ...ares, ...(current.isFrictionless ? PROOF : challenge) }),
    };
  }

  async function answerCreq() {
    const plain = current.spoil("Erro for a CReq", erro("CReq"));
    if (plain !== undefined) return { headers: JSON_TYPE, body: plain };
    const cres = {
      ...{ messageType: "CRes", ...current.ids, challengeCompletionInd: "N" },
      acsCounterAtoS: String(current.screens++).padStart(3, "0"),
      ...{ acsUiType: "01", challengeInfoHeader: "Pay", challengeInfoLabel: "Code", challengeInfoText: "Enter it" },
      submitAuthenticationLabel: "OK",
    };
    const jwe = await new CompactEncrypt(Buffer.from(write("app's CRes", cres)))
      .setProtectedHeader({ alg: "dir", enc: CBC, kid: current.ids.acsTransID })
      .encrypt(current.key);
    const [header, ...rest] = jwe.split(".");
    const body = [toField(write("JWE header", fromField(header))), ...rest].join(".");
    return { headers: { "content-type": "application/jose; charset=UTF-8" }, body };
  }

  const errors = [];
  const serve = async ({ path, body }) => (path === "/app" ? answerCreq() : answerAreq(JSON.parse(body)));
  const server = await listen(serve, (error) => errors.push(error));
  acs.urls.challenge = `http://127.0.0.1:${server.port}`;

  /** Begins a case and sends its first AReq. One is played at a time. */
  async function begin(tester, id, { spoil = () => undefined, isFrictionless, timers } = {}) {
    const own = { spoil, isFrictionless, screens: 0 };
    current = own;
    const about = { case: id, acsUrl: `${acs.urls.challenge}/areq`, features: ["app"], unattended: true, timers };
    const attempt = (await tester.api(`${tester.runPath}/emv-acs-tests`, about)).json();
    const step = (name, body = {}) => tester.api(`/attempts/${attempt.id}/purchases/0/${name}`, body);
    const toDs = (body) => http(own.areq.dsURL, { body, headers: JSON_TYPE, ca, cert: clientPem, key: clientPem });
    const rreq = () => ({
      ...{ messageType: "RReq", ...own.ids, dsTransID: own.areq.dsTransID, messageCategory: "01", ...PROOF },
      ...{ authenticationType: "01", authenticationMethod: "01", interactionCounter: "01" },
    });
    const cres = () => ({ messageType: "CRes", ...own.ids, transStatus: "Y", challengeCompletionInd: "Y" });
    return {
      id: attempt.id,
      step,
      answered: await step("areq", { card: "4111111111111111" }),
      attempt: async () => (await tester.api(`/attempts/${attempt.id}`)).json(),
      sendRreq: () =>
        toDs(spoil("Erro to the DS", { ...erro("RRes"), dsTransID: own.areq.dsTransID }) ?? write("RReq", rreq())),
      sendCres: (threeDSSessionData) =>
        postForm(own.areq.notificationURL, {
          threeDSSessionData,
          cres: toField(spoil("Erro to the shop", erro("CReq")) ?? write("browser's CRes", cres())),
        }),
    };
  }

  return { begin, errors, close: server.close };
}
