// Puts on a case's attempts what only its driver could see or know.

import type { Finding } from "../../../common/finding.js";
import type { Log } from "../../../log/log.js";
import type { Exchange } from "../../../log/model.js";
import type { CaseInfo } from "../../../scenarios/catalogue.js";
import { isAboutDevice } from "../../../scenarios/v2/browser-parts.js";
import { type Attempt, addFindings } from "../../../verdict/attempt.js";
import { isOpen, meetIfPlayed } from "../../../verdict/expectations.js";
import type { BrowserReport } from "../browser-report.js";
import { HIDDEN_CARDHOLDER_INFO } from "../cardholder-info.js";
import type { DriverReport } from "../driver-report.js";
import { checkChallengeFrame, checkDevice, checkPages } from "./browser-findings.js";
import { cardInUrl, findExposedCard } from "./exposed-card.js";
import { fieldsOf } from "./logged-fields.js";

function checkMessages(exchanges: Exchange[], { emv }: CaseInfo, seen: BrowserReport): Finding[] {
  return exchanges.flatMap(({ request }) => {
    const fields = fieldsOf(request);
    if (fields.messageType === "CReq") return checkChallengeFrame(fields, seen);
    return fields.messageType === "AReq" ? checkDevice(fields, seen.device, isAboutDevice(emv?.browser)) : [];
  });
}

/** What belongs to the whole checkout goes on the latest attempt, which is the first of `attempts`. */
export async function judgeBrowser(log: Log, attempts: Attempt[], each: CaseInfo, told: DriverReport): Promise<void> {
  const { browser: seen } = told;
  for (const attempt of each.card ? attempts : []) {
    const exchanges = log.exchanges.of(attempt);
    const findings = findExposedCard(exchanges, each.card ?? "");
    if (seen) findings.push(...checkMessages(exchanges, each, seen));
    if (seen && attempt === attempts[0])
      findings.push(...checkPages(seen), ...(seen.cardInUrl ? [cardInUrl("URL", seen.cardInUrl)] : []));
    if (seen?.hidesCardholderInfo && attempt === attempts[0] && !told.problem) findings.push(HIDDEN_CARDHOLDER_INFO);
    if (findings.length === 0 && !isOpen(attempt, "browser")) continue;
    await log.change(attempt, (current) => {
      addFindings(current, findings);
      if (seen && !told.problem) meetIfPlayed(current, "browser", seen.wasPlayed);
    });
  }
}
