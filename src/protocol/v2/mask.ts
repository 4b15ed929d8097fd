import { type Finding, NOTHING } from "../../common/finding.js";
import { HIDDEN, type Masker } from "../../masking/masker.js";
import { PERSONAL_FIELD } from "../../masking/personal-data.js";

const SECRET_FIELD = /^(challenge(HTML)?DataEntry(Two)?|cardSecurityCode)$/;

export const maskText = (text: string, masker: Masker): string => masker.text(text);

function maskActual({ field, rule, actual }: Finding, masker: Masker): string {
  const quotesValue = !/^field\.(unknown|misplaced)$/.test(rule) && ![NOTHING, "(empty)", "null"].includes(actual);
  if (!quotesValue || !rule.startsWith("field.")) return actual;
  const name = field.replace(/\[\d+\]/g, "");
  if (SECRET_FIELD.test(name) || (!masker.hasTestCard && PERSONAL_FIELD.test(name))) return HIDDEN;
  if (/^(acctNumber|payTokenInfo\.token)$/.test(name)) return actual.replace(/[^,]+/g, (card) => masker.card(card));
  return actual;
}

export function maskFinding(finding: Finding, masker: Masker): Finding {
  return masker.finding({ ...finding, actual: maskActual(finding, masker) });
}
