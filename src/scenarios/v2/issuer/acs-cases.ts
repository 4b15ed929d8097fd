import { isAtLeast, type Version } from "../../../protocol/v2/versions.js";
import type { Case } from "../../../verdict/case.js";
import {
  type CaseNeeds,
  EMV_ACS_PLANS,
  type EmvAcsCase,
  type EmvAcsPlan,
  type EmvAcsRow,
  type EmvIssuer,
} from "./acs-case.js";
import { APP_ROWS } from "./app-cases.js";
import { BROWSER_ROWS } from "./browser-cases.js";
import { DS_LINK_ROWS } from "./ds-link-cases.js";
import { TIMER_ROWS } from "./timer-cases.js";

const TABLES: Record<EmvAcsPlan, [group: string, rows: EmvAcsRow[]]> = {
  "emv-acs": ["EMV ACS: the link to the DS", DS_LINK_ROWS],
  "emv-acs-browser": ["EMV ACS: in a browser", BROWSER_ROWS],
  "emv-acs-app": ["EMV ACS: in an app", APP_ROWS],
  "emv-acs-timers": ["EMV ACS: timers", TIMER_ROWS],
};

/** Each thing that a case needs of the profile, with the test for it. */
function listNeeds(needs: CaseNeeds = {}): { what: string; isMet(issuer: EmvIssuer): boolean }[] {
  const { features = [], card, approval, method, since, secondTry } = needs;
  const need = (what: string, isMet: (issuer: EmvIssuer) => boolean): ReturnType<typeof listNeeds> => [{ what, isMet }];
  return [
    ...features.flatMap((name) => need(`the feature "${name}"`, (issuer) => issuer.features.includes(name))),
    ...(card ? need(`cards.${card}`, ({ cardRoles }) => cardRoles.includes(card)) : []),
    ...(approval ? need("commands.approve", ({ canApprove }) => canApprove) : []),
    ...(method ? need("methodUrl", ({ methodUrl }) => methodUrl !== undefined) : []),
    ...(since
      ? need(`version ${since} or later`, ({ versions }) => versions.some((each) => isAtLeast(each, since)))
      : []),
    ...(secondTry ? need("more than one try", ({ tries }) => tries > 1) : []),
  ];
}

const listed = (needs: { what: string }[]): string => new Intl.ListFormat("en").format(needs.map(({ what }) => what));

function toCase(row: EmvAcsRow, plan: EmvAcsPlan, group: string): EmvAcsCase {
  const required = row.needs === undefined;
  return {
    ...row,
    plan,
    group,
    side: "acs",
    hasOutcome: false,
    required,
    condition: required
      ? undefined
      : `with ${listNeeds(row.needs)
          .map(({ what }) => what)
          .join(", ")}`,
    isRequiredIn: (latest) => required || latest.some(({ caseId, skipReason }) => caseId === row.id && !skipReason),
  };
}

export const EMV_ACS_CASES: EmvAcsCase[] = EMV_ACS_PLANS.flatMap((plan) => {
  const [group, rows] = TABLES[plan];
  return rows.map((row) => toCase(row, plan, group));
});

export const isEmvAcsCase = (each: Case): each is EmvAcsCase => "purchases" in each;

/** Why the case cannot be played against this ACS, if it cannot. */
export function whySkipped({ needs }: EmvAcsCase, issuer: EmvIssuer): string | undefined {
  const lacking = listNeeds(needs).filter(({ isMet }) => !isMet(issuer));
  return lacking.length > 0 ? `The profile lacks ${listed(lacking)}.` : undefined;
}

export const versionsOf = ({ needs }: EmvAcsCase, { versions }: EmvIssuer): Version[] =>
  versions.filter((version) => isAtLeast(version, needs?.since ?? "2.1.0"));

export function describeEmvAcsCase({ does, must, harm, req }: EmvAcsCase): { does: string; must: string } {
  return { does, must: `${must}${req ? ` [Req ${req}]` : ""} The harm if it does not: ${harm}` };
}
