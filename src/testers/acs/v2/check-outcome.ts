// Holds an ARes, an RReq or an Erro against what a case expects.

import type { Finding } from "../../../common/finding.js";
import { error, NOTHING, shorten, warning } from "../../../common/finding.js";
import type { Fields, MessageType } from "../../../protocol/v2/message.js";
import { quote, textOf, textsOf } from "../../../protocol/v2/message.js";
import type { ExpectedErro } from "../../../scenarios/v2/issuer/acs-case.js";
import { SCHEMES } from "../../../schemes/schemes.js";
import type { AcsTransaction } from "./state.js";

export const listOfStatuses = (letters: string): string =>
  new Intl.ListFormat("en", { type: "disjunction" }).format([...letters]);

export function describeErro(erro: Fields): string {
  return `Erro ${textOf(erro, "errorCode") ?? "with no code"} (${shorten(textOf(erro, "errorDetail") ?? "no detail", 80)})`;
}

export function checkValues(
  type: MessageType,
  fields: Fields,
  values: Record<string, string> | undefined,
  report: typeof error,
): Finding[] {
  return Object.entries(values ?? {})
    .filter(([name, expected]) => fields[name] !== expected)
    .map(([name, expected]) =>
      report("acs.value", name, {
        message: `The ${type} does not have ${name} ${expected}.`,
        actual: quote(fields[name] ?? NOTHING),
        expected,
        fix: `Send ${name} "${expected}" here.`,
      }),
    );
}

/** The codes whose errorDetail names the field. */
const ABOUT_A_FIELD = ["201", "203", "204", "304"];

export function checkErro(erro: Fields, { codes, field }: ExpectedErro): Finding[] {
  const [code = "", detail = ""] = [textOf(erro, "errorCode"), textOf(erro, "errorDetail")];
  const findings: Finding[] = [];
  if (codes[0] && !codes.includes(code)) {
    const why = { actual: code, expected: codes.join(" or "), fix: `Send errorCode ${codes[0]}.` };
    findings.push(
      warning("erro.code", "errorCode", { ...why, message: `The Erro has ${code}, where ${codes[0]} fits.` }),
    );
  }
  if (field && ABOUT_A_FIELD.includes(code) && !new RegExp(`\\b${field}\\b`, "i").test(detail)) {
    const why = { actual: detail, expected: field, fix: "Name each faulty field in errorDetail, with commas between." };
    findings.push(
      error("erro.detail", "errorDetail", { ...why, message: "The Erro does not name the field. [Req 213]" }),
    );
  }
  return findings;
}

/** A scheme has further ECIs for exemptions and for payments that the merchant begins, so those are left alone. */
export function checkEci(fields: Fields, { known, scheme }: AcsTransaction): Finding[] {
  const [status, actual] = [textOf(fields, "transStatus"), textOf(fields, "eci")];
  const claimsExemption = textsOf(known, "threeDSRequestorChallengeInd").some((code) => code > "04");
  if (!scheme || !actual || known.messageCategory !== "01" || known.deviceChannel === "03" || claimsExemption)
    return [];
  const { eci, title } = SCHEMES[scheme];
  const expected = status === "Y" ? eci.authenticated : status === "A" ? eci.attempt : actual;
  if (actual === expected) return [];
  const message = `eci is not that of ${title} for transStatus ${status}, so the authorization gets no liability shift.`;
  return [error("acs.eci", "eci", { message, actual, expected, fix: "Choose the ECI by the card's scheme." })];
}
