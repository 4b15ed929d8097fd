import { type Finding, isError } from "../../common/finding.js";
import { checkSchemeRules, VERSION_ENDED } from "../../protocol/v2/checks/scheme-rules.js";
import { textOf } from "../../protocol/v2/message.js";
import { readObject } from "../../protocol/v2/read.js";
import { type SchemeRules, underSetting } from "../../schemes/rule-settings.js";
import { knownSchemeOf, SCHEMES } from "../../schemes/schemes.js";
import type { Inspection } from "../inspection.js";

/** As at the DS, only a valid AReq is held to its scheme's rules. The end of 2.1.0 is said once in an input. */
export function schemeFindingsOf(message: Inspection, earlier: Inspection[], setting: SchemeRules): Finding[] {
  if (setting === "off" || message.type !== "AReq" || message.findings.some(isError)) return [];
  const { fields, version } = readObject(message.text, () => []);
  const name = knownSchemeOf(textOf(fields, "acctNumber") ?? "");
  const isEnded = version === "2.1.0" && !earlier.some(({ findings }) => findings.includes(VERSION_ENDED));
  return [
    ...underSetting(setting, name ? checkSchemeRules(SCHEMES[name], fields) : []),
    ...(isEnded ? [VERSION_ENDED] : []),
  ];
}
