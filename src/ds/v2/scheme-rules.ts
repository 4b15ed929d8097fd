import type { Finding } from "../../common/finding.js";
import type { Simulator } from "../../http/simulator.js";
import { checkDirectoryServerId, checkSchemeRules, VERSION_ENDED } from "../../protocol/v2/checks/scheme-rules.js";
import { type Purchase, scenarioOf } from "../../purchase/v2/purchase.js";
import { rulingSchemeOf, schemeRulesOf } from "../../purchase/v2/scheme-rules.js";
import { underSetting } from "../../schemes/rule-settings.js";
import type { Request } from "./request.js";

/** A later attempt of the same case says it again, since that one then gives the report its findings. */
function isSaidByOtherCase({ log }: Simulator, { run, caseId }: Purchase): boolean {
  const id = log.runs.idOf(run);
  const others = id === undefined ? [] : log.cases.tried(id).filter((each) => each.caseId !== caseId);
  return others.some(({ deciding }) => deciding.findings.some(({ rule }) => rule === VERSION_ENDED.rule));
}

/** For an AReq that the DS has accepted, so that no breach can cause an Erro. */
export function schemeFindingsOf(
  { simulator, reading }: Request,
  attempt: Purchase,
  directoryServerId: string | undefined,
): Finding[] {
  const setting = schemeRulesOf(simulator, attempt);
  if (setting === "off") return [];
  const scheme = rulingSchemeOf(attempt);
  const breaches = scheme
    ? [...checkSchemeRules(scheme, reading.fields), ...checkDirectoryServerId(scheme, directoryServerId)]
    : [];
  // The end of 2.1.0 stays a warning: it is said once in a run, so as an error it would fail whichever case came first.
  const hadChoice = scenarioOf(attempt).pres?.highestVersion !== "2.1.0";
  const isEnded = reading.version === "2.1.0" && hadChoice && !isSaidByOtherCase(simulator, attempt);
  return [...underSetting(setting, breaches), ...(isEnded ? [VERSION_ENDED] : [])];
}
