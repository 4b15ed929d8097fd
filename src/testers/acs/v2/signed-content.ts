// Checks the acsSignedContent of an ACS under test.

import type { X509Certificate } from "node:crypto";
import type { Finding } from "../../../common/finding.js";
import { error, NOTHING, warning } from "../../../common/finding.js";
import { hostOf, isHttpUrl, isLoopback } from "../../../common/urls.js";
import { headerOf } from "../../../protocol/v2/jose/jwe.js";
import { checkPublicKey, isSameKey } from "../../../protocol/v2/jose/keys.js";
import { checkPayload, verifyContent } from "../../../protocol/v2/jose/signed-content.js";
import { parseJson } from "../../../protocol/v2/json/parse.js";
import type { Fields, Json } from "../../../protocol/v2/message.js";
import { isFields, quote, textOf, textsOf } from "../../../protocol/v2/message.js";

export interface SignedAnswer {
  findings: Finding[];
  /** Each is set if it can be used. */
  acsUrl?: string;
  acsKey?: Fields;
}

const FIELD = "acsSignedContent";
const KEYS = ["acsEphemPubKey", "sdkEphemPubKey"];

function checkSignature(alg: Json | undefined, isValid: boolean): Finding[] {
  if (alg !== "PS256" && alg !== "ES256") {
    const why = {
      actual: quote(alg ?? NOTHING),
      expected: "PS256 or ES256",
      fix: "Sign with RSA-PSS, or with a P-256 key.",
    };
    return [
      error("signed-content.alg", `${FIELD}.alg`, { ...why, message: "The JWS has an algorithm that SDKs refuse." }),
    ];
  }
  if (isValid) return [];
  return [
    error("signed-content.signature", FIELD, {
      message: "The signature does not verify with the first certificate of x5c.",
      actual: "a signature that does not fit",
      expected: "a valid signature",
      fix: "Put the signer first in x5c, and change nothing after signing. With PS256 the salt has 32 bytes.",
    }),
  ];
}

/** Some SDKs take a key as a string of JSON, so that is read, and a warning. */
function withKeysAsObjects(payload: Fields): { payload: Fields; findings: Finding[] } {
  const asText = KEYS.filter((name) => isFields(parseJson(textOf(payload, name) ?? "").value));
  const why = { actual: "a string", expected: "a JWK object", fix: "Put the key into the payload as an object." };
  return {
    payload: {
      ...payload,
      ...Object.fromEntries(asText.map((name) => [name, parseJson(String(payload[name])).value])),
    },
    findings: asText.map((name) =>
      warning("signed-content.payload", `${FIELD}.${name}`, {
        ...why,
        message: `${name} is a string of JSON, which only some SDKs take. [Req 313]`,
      }),
    ),
  };
}

function checkSdkKey(signed: Json | undefined, sent: Json | undefined): Finding[] {
  if (!isFields(signed) || !isFields(sent) || isSameKey(signed, sent)) return [];
  return [
    error("signed-content.sdk-key", `${FIELD}.sdkEphemPubKey`, {
      message: "The signed sdkEphemPubKey is not the AReq's.",
      actual: `x ${textOf(signed, "x")}`,
      expected: `x ${textOf(sent, "x")}`,
      fix: "Sign the key that came in this AReq.",
    }),
  ];
}

/** The challenge carries the cardholder's code, so only an ACS on the tester's own machine gets by with a warning. */
function checkUrl(url: string): Finding[] {
  if (!isHttpUrl(url) || /^https:/i.test(url)) return [];
  const why = {
    message: "The signed acsURL is not https.",
    actual: url,
    expected: "an https URL",
    fix: "Serve it over TLS.",
  };
  return [(isLoopback(hostOf(url)) ? warning : error)("signed-content.payload", `${FIELD}.acsURL`, why)];
}

export async function checkSignedContent(
  jws: string,
  sdkKey: Json | undefined,
  roots: X509Certificate[],
): Promise<SignedAnswer> {
  const header = headerOf(jws);
  const verified = await verifyContent(jws, []);
  const { payload, findings: ofStrings } = withKeysAsObjects(verified.payload);
  // The library is slow to load, and only an app's challenge needs it.
  const { checkSignerChain } = await import("./signer-chain.js");
  const acsUrl = textOf(payload, "acsURL") ?? "";
  const findings = [
    ...(await checkSignerChain(textsOf(header, "x5c"), roots)),
    ...checkSignature(header.alg, verified.isValid),
    ...ofStrings,
    ...checkPayload(payload),
    ...checkSdkKey(payload.sdkEphemPubKey, sdkKey),
    ...checkUrl(acsUrl),
  ];
  const key = payload.acsEphemPubKey;
  return { findings, acsUrl, acsKey: isFields(key) && !checkPublicKey(key, FIELD) ? key : undefined };
}
