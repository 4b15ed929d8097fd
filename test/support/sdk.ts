// An SDK for tests, on node:crypto alone. It shares no code and no JOSE library with the simulator.
import * as crypto from "node:crypto";
import { http } from "./client.js";
import { erroAbout, fromField, toField } from "./three-ds-server.js";

export const CIPHERS = ["A128CBC-HS256", "A128GCM"];
export const DS_ID = "A000000003";
const REFERENCE = "TEST_SDK";

const bytesOf = (text) => Buffer.from(text, "base64url");
const word = (number) => Buffer.from(number.toString(16).padStart(8, "0"), "hex");
const sized = (text) => Buffer.concat([word(text.length), Buffer.from(text)]);

function newPair() {
  const ecdh = crypto.createECDH("prime256v1");
  const point = ecdh.generateKeys();
  const [x, y] = [point.subarray(1, 33), point.subarray(33)].map((half) => half.toString("base64url"));
  return { ecdh, jwk: { kty: "EC", crv: "P-256", x, y } };
}

function derive({ ecdh }, { x, y }, text, algorithm = "") {
  const z = ecdh.computeSecret(Buffer.concat([Buffer.of(4), bytesOf(x), bytesOf(y)]));
  return crypto
    .createHash("sha256")
    .update(Buffer.concat([word(1), z, sized(algorithm), sized(""), sized(text), word(256)]))
    .digest();
}

function cbcTag(key, aad, iv, text) {
  const input = Buffer.concat([Buffer.from(aad), iv, text, word(0), word(aad.length * 8)]);
  return crypto.createHmac("sha256", key.subarray(0, 16)).update(input).digest().subarray(0, 16);
}

function encrypt(message, header, key, { wrapped = Buffer.alloc(0), iv } = {}) {
  const aad = toField(header);
  const isGcm = header.enc === "A128GCM";
  const nonce = iv ?? crypto.randomBytes(isGcm ? 12 : 16);
  const cipher = isGcm
    ? crypto.createCipheriv("aes-128-gcm", key.subarray(0, 16), nonce).setAAD(Buffer.from(aad))
    : crypto.createCipheriv("aes-128-cbc", key.subarray(16), nonce);
  const text = Buffer.concat([cipher.update(JSON.stringify(message)), cipher.final()]);
  const tag = isGcm ? cipher.getAuthTag() : cbcTag(key, aad, nonce, text);
  return [aad, ...[wrapped, nonce, text, tag].map((part) => part.toString("base64url"))].join(".");
}

function decrypt(jwe, key, enc) {
  const [aad, ...parts] = jwe.split(".");
  const [, iv, text, tag] = parts.map(bytesOf);
  const isGcm = enc === "A128GCM";
  if (fromField(aad).enc !== enc) throw new Error("another cipher");
  if (!isGcm && !cbcTag(key, aad, iv, text).equals(tag)) throw new Error("bad tag");
  const decipher = crypto.createDecipheriv(isGcm ? "aes-128-gcm" : "aes-128-cbc", key.subarray(16), iv);
  if (isGcm) decipher.setAAD(Buffer.from(aad)).setAuthTag(tag);
  return JSON.parse(Buffer.concat([decipher.update(text), decipher.final()]).toString());
}

/** What an SDK is given beforehand. */
export async function loadDsKeys(url) {
  const load = async (name) => new crypto.X509Certificate((await http(`${url}/certs/${name}.pem`)).text);
  return {
    root: await load("ds-root"),
    rsa: (await load("ds-encryption-rsa")).publicKey,
    ec: (await load("ds-encryption-ec")).publicKey,
  };
}

/** One transaction. */
export class Sdk {
  pair = newPair();
  sdkTransID = crypto.randomUUID();
  counter = 0;

  constructor(keys, { enc = CIPHERS[0], dsKey = "rsa", dsId = DS_ID, messageVersion = "2.2.0" } = {}) {
    Object.assign(this, { keys, enc, dsKey, dsId, messageVersion });
  }

  deviceData(data = { DV: "1.6", DD: { C001: "Android" } }) {
    const { enc, keys } = this;
    if (this.dsKey === "ec") {
      const pair = newPair();
      return encrypt(
        data,
        { alg: "ECDH-ES", enc, kid: "ec", epk: pair.jwk },
        derive(pair, keys.ec.export({ format: "jwk" }), this.dsId),
      );
    }
    const key = crypto.randomBytes(enc === "A128GCM" ? 16 : 32);
    const wrapped = crypto.publicEncrypt({ key: keys.rsa, oaepHash: "sha256" }, key);
    return encrypt(data, { alg: "RSA-OAEP-256", enc, kid: "rsa" }, key, { wrapped });
  }

  areqFields() {
    const defaultSdkType = { sdkVariant: "01" };
    return {
      messageVersion: this.messageVersion,
      deviceChannel: "01",
      threeDSRequestorAuthenticationInd: "01",
      deviceRenderOptions: { sdkInterface: "03", sdkUiType: ["01", "02", "03", "04", "05"] },
      sdkAppID: crypto.randomUUID(),
      sdkEncData: this.deviceData(),
      sdkEphemPubKey: this.pair.jwk,
      sdkMaxTimeout: "05",
      sdkReferenceNumber: REFERENCE,
      sdkTransID: this.sdkTransID,
      ...(this.messageVersion === "2.3.1" && { sdkType: "01", defaultSdkType }),
    };
  }

  /** Takes an ARes with C, and gives the names of the checks that its acsSignedContent fails. */
  begin(ares) {
    const [header, payload, signature] = ares.acsSignedContent.split(".");
    const { alg, x5c } = fromField(header);
    const signer = new crypto.X509Certificate(Buffer.from(x5c[0], "base64"));
    const how =
      alg === "PS256"
        ? { padding: crypto.constants.RSA_PKCS1_PSS_PADDING, saltLength: 32 }
        : { dsaEncoding: "ieee-p1363" };
    Object.assign(this, { ares, alg, content: fromField(payload) });
    const checks = {
      chain: signer.verify(this.keys.root.publicKey),
      signature: crypto.verify(
        "sha256",
        Buffer.from(`${header}.${payload}`),
        { key: signer.publicKey, ...how },
        bytesOf(signature),
      ),
      "own key": this.content.sdkEphemPubKey.x === this.pair.jwk.x,
    };
    return Object.keys(checks).filter((name) => !checks[name]);
  }

  /** With no arguments, the right key. */
  key(text = REFERENCE, algorithm = "") {
    return derive(this.pair, this.content.acsEphemPubKey, text, algorithm);
  }

  seal(fields, { key = this.key(), header } = {}) {
    const { messageVersion, threeDSServerTransID, acsTransID, sdkTransID } = this.ares;
    const creq = {
      ...{ messageType: "CReq", messageVersion, threeDSServerTransID, acsTransID, sdkTransID },
      sdkCounterStoA: String(this.counter).padStart(3, "0"),
      oobAppURLInd: messageVersion === "2.3.1" ? "02" : undefined,
      ...fields,
    };
    const iv = this.enc === "A128GCM" ? Buffer.alloc(12).fill(this.counter, 11) : undefined;
    return encrypt(creq, { alg: "dir", enc: this.enc, kid: acsTransID, ...header }, key, { iv });
  }

  post(body) {
    const headers = { "content-type": "application/jose; charset=UTF-8", "x-request-id": this.sdkTransID };
    return http(this.content.acsURL, { body, headers });
  }

  /** Gives the CRes, or the Erro. Throws where the CRes must be refused. */
  async send(fields, options) {
    const { text } = await this.post(this.seal(fields, options));
    const counter = this.counter++;
    if (text.startsWith("{")) return JSON.parse(text);
    const cres = decrypt(text, this.key(), this.enc);
    if (Number(cres.acsCounterAtoS) !== counter) throw new Error("wrong counter");
    return cres;
  }

  erro(code) {
    return this.post(JSON.stringify(erroAbout(this.ares, code, { errorComponent: "C", errorMessageType: "CRes" })));
  }

  answerTo({ acsUiType, challengeSelectInfo = [] }) {
    const keys = challengeSelectInfo.flatMap(Object.keys);
    return {
      "01": { challengeDataEntry: "1234" },
      "02": { challengeDataEntry: keys.at(-1) },
      "03": { challengeDataEntry: keys.slice(0, 2).join(",") },
      "04": { oobContinue: this.messageVersion === "2.3.1" ? "01" : true },
      "05": { challengeHTMLDataEntry: "code=1234" },
    }[acsUiType];
  }

  /** Answers each screen rightly, and gives every CRes. */
  async finish() {
    const all = [await this.send()];
    while (all.at(-1).challengeCompletionInd === "N") all.push(await this.send(this.answerTo(all.at(-1))));
    return all;
  }
}
