import type { KeyObject } from "node:crypto";
import { CompactEncrypt } from "jose/jwe/compact/encrypt";
import { error, type Finding, NOTHING, warning } from "../../../common/finding.js";
import { DIRECTORY_SERVER_IDS } from "../../../schemes/schemes.js";
import { parseJson } from "../json/parse.js";
import { DS_ID, type Fields, hasValue, isFields } from "../message.js";
import type { Version } from "../versions.js";
import { decrypt } from "./decrypt.js";
import { type Cipher, type Jwe, readJwe, wrongHeader } from "./jwe.js";
import { checkPublicKey, concatKdf, sharedSecret } from "./keys.js";
import { type Decrypted, explainFailure, sdkKey, undecryptable } from "./mistakes.js";

const FIELD = "sdkEncData";
const LONGEST = 64_000;

const NO_KEY_ID = warning("device-data.no-kid", FIELD, {
  message: "The JWE names no key. 2.3.1 asks for a kid, and a strict DS answers Erro 311 without one.",
  actual: NOTHING,
  expected: "a kid in the protected header",
  fix: "Give the SDK the id of the DS's key with the key. The simulator takes any.",
});

/** For the DS's RSA key. */
export function encryptDeviceData(data: Fields, publicKey: KeyObject, enc: Cipher, kid: string): Promise<string> {
  const header = { alg: "RSA-OAEP-256", enc, kid };
  return new CompactEncrypt(Buffer.from(JSON.stringify(data))).setProtectedHeader(header).encrypt(publicKey);
}

async function decryptRsa(jwe: Jwe, key: KeyObject): Promise<Decrypted> {
  const plain = await decrypt(jwe, key);
  const fix = "Encrypt for the key in /certs/ds-encryption-rsa.pem, with SHA-256 both as OAEP's hash and in its MGF1.";
  return plain ? { text: plain.toString(), findings: [] } : { findings: [undecryptable(FIELD, fix)] };
}

/** `directoryServerId` is the one with which an EC key was derived. */
export type DeviceData = Decrypted & { directoryServerId?: string };

async function decryptEc(jwe: Jwe, key: KeyObject, ownId: string): Promise<DeviceData> {
  const { epk } = jwe.header;
  if (!isFields(epk)) return { findings: [wrongHeader(FIELD, "epk", epk, "the SDK's public key, as a JWK object")] };
  const badKey = checkPublicKey(epk, "The JWE's epk");
  if (badKey) return { findings: [{ ...badKey, rule: "jwe.epk", field: FIELD }] };
  const secret = sharedSecret(key, epk);
  for (const directoryServerId of new Set([ownId, ...DIRECTORY_SERVER_IDS])) {
    const plain = await decrypt(jwe, sdkKey(concatKdf(secret, { partyV: directoryServerId }), jwe));
    if (plain) return { text: plain.toString(), findings: [], directoryServerId };
  }
  const fix = `Use the key in /certs/ds-encryption-ec.pem, and the directory server id ${ownId} in the KDF.`;
  const explained = await explainFailure(jwe, { secret, text: ownId, textName: "the directory server id" }, FIELD);
  return explained ?? { findings: [undecryptable(FIELD, fix)] };
}

function checkPlainText(text: string): Finding[] {
  const { value, refusal } = parseJson(text);
  const isObject = !refusal && isFields(value);
  if (isObject && hasValue(value.DV)) return [];
  return [
    error("device-data.content", FIELD, {
      message: `sdkEncData was decrypted, but ${isObject ? "has no DV" : "is not a JSON object"}.`,
      actual: isObject ? `the keys ${Object.keys(value).join(", ")}` : "other text",
      expected: 'JSON such as {"DV":"1.6","DD":{…}}',
      fix: "Encrypt the device data's JSON itself, with its version in DV.",
    }),
  ];
}

/** `keys` are the DS's private ones. Every scheme's directory server id is taken, and advice names `ownId`. */
export async function decryptDeviceData(
  compact: string,
  keys: { rsa: KeyObject; ec: KeyObject },
  version: Version,
  ownId: string = DS_ID,
): Promise<DeviceData> {
  const { jwe, refusal } = readJwe(compact, FIELD, LONGEST);
  if (!jwe) return { findings: refusal ? [refusal] : [] };
  const { alg, epk, kid } = jwe.header;
  // Some SDKs write dir, as their library needs, beside the epk.
  const isEc = alg === "ECDH-ES" || (alg === "dir" && epk !== undefined);
  if (!isEc && alg !== "RSA-OAEP-256") return { findings: [wrongHeader(FIELD, "alg", alg, "RSA-OAEP-256 or ECDH-ES")] };
  const decrypted = await (isEc ? decryptEc(jwe, keys.ec, ownId) : decryptRsa(jwe, keys.rsa));
  const { text, findings } = decrypted;
  const lacksKid = version === "2.3.1" && !hasValue(kid);
  return {
    ...decrypted,
    findings: [...findings, ...(text === undefined ? [] : checkPlainText(text)), ...(lacksKid ? [NO_KEY_ID] : [])],
  };
}
