import { type KeyObject, X509Certificate } from "node:crypto";
import { CompactSign } from "jose/jws/compact/sign";
import { compactVerify } from "jose/jws/compact/verify";
import { error, type Finding, NOTHING } from "../../../common/finding.js";
import { isHttpUrl } from "../../../common/urls.js";
import { buildChain, type Chain } from "../../certificate-chain.js";
import { parseJson } from "../json/parse.js";
import { type Fields, isFields, quote, textOf, textsOf } from "../message.js";
import { headerOf } from "./jwe.js";
import { checkPublicKey } from "./keys.js";

export interface SignedContent {
  /** Not to be trusted unless the signature is valid and the chain is sound. */
  payload: Fields;
  isValid: boolean;
  /** Absent where x5c holds no certificate. */
  chain?: Chain;
}

const MOST_CERTIFICATES = 8;

/** `chain` starts with the signer. An RSA key signs with PS256, and an EC key with ES256. */
export function signContent(payload: Fields, privateKey: KeyObject, chain: X509Certificate[]): Promise<string> {
  const alg = privateKey.asymmetricKeyType === "ec" ? "ES256" : "PS256";
  const x5c = chain.map(({ raw }) => raw.toString("base64"));
  return new CompactSign(Buffer.from(JSON.stringify(payload))).setProtectedHeader({ alg, x5c }).sign(privateKey);
}

function chainOf(jws: string, roots: X509Certificate[]): Chain | undefined {
  try {
    const encoded = textsOf(headerOf(jws), "x5c").slice(0, MOST_CERTIFICATES);
    const [signer, ...others] = encoded.map((each) => new X509Certificate(Buffer.from(each, "base64")));
    return signer?.publicKey && buildChain(signer, others, roots);
  } catch {
    return undefined;
  }
}

export async function verifyContent(jws: string, roots: X509Certificate[]): Promise<SignedContent> {
  const { value } = parseJson(Buffer.from(jws.split(".")[1] ?? "", "base64url").toString());
  const chain = chainOf(jws, roots);
  const key = chain?.path[0]?.publicKey;
  const verified = key && (await compactVerify(jws, key, { algorithms: ["PS256", "ES256"] }).catch(() => undefined));
  return { payload: isFields(value) ? value : {}, isValid: verified !== undefined, chain };
}

/** The payload needs a URL to send the CReq to, and two keys that can be used. */
export function checkPayload(payload: Fields): Finding[] {
  const wrong = (name: string, expected: string): Finding =>
    error("signed-content.payload", "acsSignedContent", {
      message: `The signed ${name} is not ${expected}.`,
      actual: quote(payload[name] ?? NOTHING),
      expected,
      fix: "Sign a JSON object with acsURL, acsEphemPubKey and sdkEphemPubKey. Both keys are objects, not strings.",
    });
  const ofKeys = ["acsEphemPubKey", "sdkEphemPubKey"].flatMap((name) => {
    const key = payload[name];
    return (isFields(key) ? checkPublicKey(key, `acsSignedContent.${name}`) : wrong(name, "a JWK object")) ?? [];
  });
  return isHttpUrl(textOf(payload, "acsURL") ?? "") ? ofKeys : [wrong("acsURL", "an http or https URL"), ...ofKeys];
}
