import type { X509Certificate } from "node:crypto";
import { error, type Finding, warning } from "../../common/finding.js";
import { LIMITS } from "../../common/limits.js";
import { checkChain, nameOf } from "../../protocol/certificate-chain.js";
import { headerOf, readJwe } from "../../protocol/v2/jose/jwe.js";
import { checkPayload, verifyContent } from "../../protocol/v2/jose/signed-content.js";
import { type Json, pathTo, quote, textOf } from "../../protocol/v2/message.js";
import type { CheckedMessage } from "../inspection.js";
import type { Found } from "./find.js";

const SIGNED = "acsSignedContent";

const BAD_SIGNATURE = error("signature.invalid", SIGNED, {
  message: "The signature does not verify with the first certificate in x5c.",
  actual: "a signature that does not verify",
  expected: "a PS256 or ES256 signature by the first certificate in x5c",
  fix: "Sign the header and the payload as they are sent, and put the signer's certificate first, in ordinary base64.",
});

const ENCRYPTED = warning("jwe.encrypted", "JWE", {
  message: "This is encrypted, so only its header could be checked.",
  actual: "a JWE",
  expected: "the JSON that it holds",
  fix: "Paste the JSON. If the JWE went to this simulator, its attempt's page shows it decrypted.",
});

function flatten(value: Json | undefined, path: string): [string, string][] {
  if (value === undefined) return [];
  if (typeof value !== "object" || value === null) return [[path, quote(value)]];
  const steps: [string | number, Json | undefined][] = Array.isArray(value)
    ? [...value.entries()]
    : Object.entries(value);
  if (steps.length === 0) return path ? [[path, quote(value)]] : [];
  return steps.flatMap(([step, inner]) => flatten(inner, pathTo(path, step)));
}

const fieldsOf = (value: Json, path: string = ""): Record<string, string> =>
  Object.fromEntries(flatten(value, path).slice(0, LIMITS.elements));

/** The message may be years old and from any system, so trust and dates only give warnings. */
async function withSignature(
  inspection: CheckedMessage,
  jws: string,
  roots: X509Certificate[],
): Promise<CheckedMessage> {
  const { payload, isValid, chain } = await verifyContent(jws, roots);
  const ofChain = (chain ? checkChain(chain, Date.now()) : []).map((finding): Finding => {
    const fix =
      finding.rule === "chain.untrusted" ? "To check the chain, give the DS's root with --roots." : finding.fix;
    return { ...finding, severity: "warning", field: SIGNED, fix };
  });
  return {
    ...inspection,
    fields: { ...inspection.fields, ...fieldsOf(payload, SIGNED) },
    findings: [...inspection.findings, ...(isValid ? [] : [BAD_SIGNATURE]), ...checkPayload(payload), ...ofChain],
    signature: isValid ? "valid" : "invalid",
    chain: (chain?.path ?? []).map((certificate, index, path) => ({
      subject: nameOf(certificate),
      validFrom: certificate.validFrom,
      validTo: certificate.validTo,
      isTrustedRoot: chain?.isTrusted === true && index === path.length - 1,
    })),
    text: inspection.type === SIGNED ? JSON.stringify(payload) : inspection.text,
  };
}

export async function inspect(found: Found, roots: X509Certificate[]): Promise<CheckedMessage> {
  const { text, fields, findings } = found.reading;
  const value = Buffer.from(textOf(fields, "authenticationValue") ?? "", "base64");
  const inspection: CheckedMessage = {
    protocol: "v2",
    type: found.type ?? null,
    foundIn: found.where,
    fields: fieldsOf(fields),
    findings: findings,
    signature: "absent",
    chain: [],
    cryptogram: value.length > 0 ? { Hex: value.toString("hex").toUpperCase(), Bytes: String(value.length) } : {},
    text,
  };
  if (found.type === "JWE") {
    const { refusal = ENCRYPTED } = readJwe(text, "JWE", LIMITS.bodyBytes);
    return {
      ...inspection,
      fields: fieldsOf(headerOf(text)),
      findings: [refusal],
      text: JSON.stringify(headerOf(text)),
    };
  }
  const jws = found.type === SIGNED ? text : textOf(fields, SIGNED);
  return jws && !findings.some(({ field }) => field === SIGNED) ? withSignature(inspection, jws, roots) : inspection;
}
