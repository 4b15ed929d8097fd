import {
  constants,
  createCipheriv,
  createDecipheriv,
  createHash,
  createHmac,
  createPublicKey,
  diffieHellman,
  generateKeyPairSync,
  type KeyObject,
  randomBytes,
  sign,
  timingSafeEqual,
} from "node:crypto";
import { isMastercard } from "./cards.js";
import { base64url, decodeObject } from "./http.js";
import type { Acs, Message, Transaction } from "./types.js";

export const CBC = "A128CBC-HS256";
export const GCM = "A128GCM";

function word(value: number) {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

/** One round of the Concat KDF, with an empty AlgorithmID and PartyUInfo. */
export function deriveKey(privateKey: KeyObject, publicKey: KeyObject, partyV: string) {
  const party = Buffer.from(partyV);
  const parts = [
    word(1),
    diffieHellman({ privateKey, publicKey }),
    word(0),
    word(0),
    word(party.length),
    party,
    word(256),
  ];
  return createHash("sha256").update(Buffer.concat(parts)).digest();
}

function signContent(acs: Acs, payload: Message) {
  const { key, x5c } = acs.signer;
  const alg = key.asymmetricKeyType === "ec" ? "ES256" : acs.has("rs256") ? "RS256" : "PS256";
  const input = `${base64url(JSON.stringify({ alg, x5c }))}.${base64url(JSON.stringify(payload))}`;
  const pss = { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: 32 };
  const signed = Buffer.from(acs.has("bad-signature") ? `${input}\n` : input);
  return `${input}.${base64url(sign("sha256", signed, { key, dsaEncoding: "ieee-p1363", ...(alg === "PS256" && pss) }))}`;
}

const newPair = () => generateKeyPairSync("ec", { namedCurve: "P-256" });

/** The challenge's key and acsSignedContent, or nothing if the SDK's key is not on the curve. */
export function openChannel(acs: Acs, areq: Message) {
  let sdkKey: KeyObject;
  try {
    sdkKey = createPublicKey({ key: areq.sdkEphemPubKey, format: "jwk" });
  } catch {
    if (!acs.has("takes-off-curve-key")) return undefined;
    sdkKey = newPair().publicKey;
  }
  if (acs.has("reuses-ephemeral-key")) acs.shared.pair ??= newPair();
  const pair = acs.shared.pair ?? newPair();
  const wrongParty = acs.has("channel-fails-for-one-scheme") && isMastercard(areq.acctNumber);
  const jwk = (key: Message) => (acs.has("keys-as-strings") ? JSON.stringify(key) : key);
  const ownKey = (acs.has("leaks-private-key") ? pair.privateKey : pair.publicKey).export({ format: "jwk" });
  return {
    key: deriveKey(pair.privateKey, sdkKey, wrongParty ? "A000000004" : areq.sdkReferenceNumber),
    signedContent: signContent(acs, {
      acsURL: `${acs.urls.challenge}/app`,
      acsEphemPubKey: jwk(ownKey),
      sdkEphemPubKey: jwk(acs.has("signs-other-sdk-key") ? ownKey : areq.sdkEphemPubKey),
    }),
  };
}

function cbcTag(key: Buffer, header: string, iv: Buffer, data: Buffer) {
  const input = Buffer.concat([Buffer.from(header), iv, data, word(0), word(header.length * 8)]);
  return createHmac("sha256", key.subarray(0, 16)).update(input).digest().subarray(0, 16);
}

export const jweHeader = (jwe: string) => decodeObject(jwe.split(".")[0]);

/** The plain text of an SDK's JWE, or nothing if it does not decrypt. */
export function decrypt(acs: Acs, key: Buffer, jwe: string): string | undefined {
  const [header, wrappedKey, ...rest] = jwe.split(".");
  const { alg, enc } = jweHeader(jwe) ?? {};
  if (alg !== "dir" || wrappedKey || rest.length !== 3) return undefined;
  const [iv, data, tag] = rest.map((part) => Buffer.from(part, "base64url"));
  try {
    if (enc === GCM && !acs.has("no-gcm")) {
      const decipher = createDecipheriv("aes-128-gcm", key.subarray(0, 16), iv, { authTagLength: 16 });
      const plain = decipher.setAAD(Buffer.from(header)).setAuthTag(tag).update(data);
      if (!acs.has("ignores-tag")) decipher.final();
      return plain.toString();
    }
    if (enc !== CBC || !(acs.has("ignores-tag") || timingSafeEqual(tag, cbcTag(key, header, iv, data))))
      return undefined;
    const decipher = createDecipheriv("aes-128-cbc", key.subarray(16), iv);
    return Buffer.concat([decipher.update(data), decipher.final()]).toString();
  } catch {
    return undefined;
  }
}

export function encrypt(acs: Acs, transaction: Transaction, key: Buffer, enc: string, counter: number, cres: Message) {
  const header = base64url(JSON.stringify({ alg: "dir", enc, kid: transaction.id }));
  const plain = JSON.stringify(cres);
  const compact = (...parts: Buffer[]) => [header, "", ...parts.map(base64url)].join(".");
  if (enc === GCM) {
    const iv = Buffer.alloc(12, 0xff);
    iv[11] = acs.has("repeats-gcm-iv") ? 0 : counter;
    const half = acs.has("gcm-with-sdk-half") ? key.subarray(0, 16) : key.subarray(16);
    const cipher = createCipheriv("aes-128-gcm", half, iv).setAAD(Buffer.from(header));
    return compact(iv, Buffer.concat([cipher.update(plain), cipher.final()]), cipher.getAuthTag());
  }
  if (acs.has("repeats-cbc-iv")) acs.shared.iv ??= randomBytes(16);
  const iv = acs.shared.iv ?? randomBytes(16);
  const cipher = createCipheriv("aes-128-cbc", key.subarray(16), iv);
  const data = Buffer.concat([cipher.update(plain), cipher.final()]);
  return compact(iv, data, cbcTag(key, header, iv, data));
}
