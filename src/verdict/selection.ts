import { didYouMean } from "../common/nearest.js";
import { UserError } from "../common/user-error.js";
import { type Case, PLANS } from "./case.js";

export function splitList(list: string): string[] {
  return list.split(/[\s,]+/).filter(Boolean);
}

const withId = <Each extends { id: string }>(id: string, cases: Each[]): Each | undefined =>
  cases.find((each) => each.id.toLowerCase() === id.toLowerCase());

/** The one case with this id, in any letter case. */
export function caseNamed<Each extends { id: string }>(id: string, cases: Each[], otherWords: string[] = []): Each {
  const found = withId(id, cases);
  if (found) return found;
  throw new UserError(`There is no case "${id}".${didYouMean(id, [...cases.map((each) => each.id), ...otherWords])}`);
}

function plansOf<Each extends Case>(cases: Each[]): Map<string, Each[]> {
  const plans = new Map<string, Each[]>();
  for (const plan of PLANS) {
    const members = cases.filter((each) => each.plan === plan);
    const required = members.filter((each) => each.required);
    if (members.length > 0) plans.set(plan, members).set(`${plan}-required`, required);
  }
  return plans;
}

/**
 * The cases that a list names. Each item is one of `words`, a case's id, a plan, or a plan with `-required`.
 * An id goes before a plan, since a user's scenario may have had the name first. A plan gives those that `belong`.
 */
export function casesNamed<Each extends Case>(
  list: string,
  cases: Each[],
  words: Map<string, Each[]>,
  belongs: (each: Each) => boolean = () => true,
): Each[] {
  const plans = plansOf(cases.filter(belongs));
  return splitList(list).flatMap(
    (item) =>
      words.get(item) ??
      withId(item, cases) ??
      plans.get(item) ??
      caseNamed(item, cases, [...words.keys(), ...plans.keys()]),
  );
}
