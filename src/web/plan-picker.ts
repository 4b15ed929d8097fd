import { VERDICTS } from "../verdict/attempt.js";
import { PLANS, type Plan } from "../verdict/case.js";
import { isEmvPlan, touchedPlans } from "../verdict/plans.js";
import { type CaseReport, summarize } from "../verdict/results.js";
import { splitList } from "../verdict/selection.js";
import { PLAN_NAMES } from "./progress.js";

const EMV_FIRST: Plan[] = [...PLANS.filter(isEmvPlan), ...PLANS.filter((plan) => !isEmvPlan(plan))];
const FIRST_SHOWN: Plan = "emv";

/** A link that narrows the list of cases. */
interface Choice {
  /** Empty for the choice that the page opens with. */
  value: string;
  label: string;
  count: number;
  isCurrent: boolean;
}

export interface Picked {
  plans: Choice[];
  verdicts: Choice[];
  /** The plans that are listed, all of their cases, and those that have the chosen verdict. */
  shown: Plan[];
  members: CaseReport[];
  cases: CaseReport[];
}

const capitalized = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

/**
 * With no `plan`, the plans that the run has used are listed. An open page names those that it has in `shown`, so that
 * the run's first message takes none away from its reader.
 */
export function pickCases(all: CaseReport[], { plan = "", verdict = "", shown = "" }: Record<string, string>): Picked {
  const offered = EMV_FIRST.filter((each) => all.some((one) => one.plan === each));
  const used = touchedPlans(all);
  const wasShown = (each: Plan): boolean => splitList(shown).includes(each);
  const usual = offered.filter(
    (each) => wasShown(each) || (used.length > 0 ? used.includes(each) : each === FIRST_SHOWN),
  );
  const chosen = offered.find((each) => each === plan);
  const listed = chosen ? [chosen] : plan === "all" ? offered : usual;
  const inPlans = (plans: Plan[]): CaseReport[] => plans.flatMap((each) => all.filter((one) => one.plan === each));
  const ofNoPlan = all.filter((each) => each.plan === null && each.attempts > 0);
  const members = [...inPlans(listed), ...(chosen ? [] : ofNoPlan)];
  const isEmpty = used.length + ofNoPlan.length === 0;
  const counts = summarize(members);
  const current = chosen ?? (plan === "all" ? plan : isEmpty ? FIRST_SHOWN : "");
  const planChoice = (value: string, label: string, cases: CaseReport[]): Choice => ({
    value,
    label,
    count: cases.length,
    isCurrent: value === current,
  });
  const wanted = VERDICTS.find((each) => each === verdict);
  return {
    plans: [
      ...(isEmpty ? [] : [planChoice("", "In use", [...inPlans(usual), ...ofNoPlan])]),
      ...offered.map((each) => planChoice(each, capitalized(PLAN_NAMES[each]), inPlans([each]))),
      planChoice("all", "All", [...inPlans(offered), ...ofNoPlan]),
    ],
    verdicts: [
      { value: "", label: "Any", count: members.length, isCurrent: !wanted },
      ...VERDICTS.map((each) => ({
        value: each,
        label: capitalized(each.replace("-", " ")),
        count: counts[each],
        isCurrent: each === wanted,
      })),
    ],
    shown: listed,
    members,
    cases: members.filter((each) => !wanted || each.verdict === wanted),
  };
}
