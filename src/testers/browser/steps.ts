// The page steps of a profile: what they may say, and how a browser plays them.
import { setTimeout as sleep } from "node:timers/promises";
import type { Locator, Page } from "playwright-core";
import * as z from "zod";
import { section, textMatching } from "../../common/input.js";
import { setRunningTimeout } from "../../common/timeout.js";
import { messageOf } from "../../common/user-error.js";

/** Between two looks, in milliseconds. The pause grows, since each look costs the browser some work. */
const PAUSE = { first: 20, growth: 1.25, longest: 250 };
const PLACEHOLDER = /\{([A-Za-z]\w*)\}/g;
const VERBS = ["goto", "fill", "select", "press", "check", "click", "wait"] as const;
const WITH_VALUE: Verb[] = ["fill", "select", "press"];
type Verb = (typeof VERBS)[number];

export const selectorSchema: z.ZodString = z.string().min(1);

const stepSchema = section({
  goto: z.string().min(1).optional().describe("Open this URL"),
  fill: selectorSchema.optional().describe("Put `value` into this field"),
  select: selectorSchema.optional().describe("In this list, pick the option whose value or label is `value`"),
  press: selectorSchema.optional().describe("In this field, press the key `value`, such as Enter"),
  check: selectorSchema.optional().describe("Tick this box or radio button"),
  click: selectorSchema.optional().describe("Click this"),
  wait: selectorSchema.optional().describe("Wait until this shows"),
  value: textMatching(/^.*$/, "one line of text").optional(),
  optional: z.boolean().optional().describe("Leave the step out if a later step's element shows first"),
});
export type Step = z.output<typeof stepSchema>;

function faultsIn(step: Step, names: readonly string[]): string[] {
  const [verb, ...others] = VERBS.filter((each) => step[each] !== undefined);
  if (!verb || others.length > 0) return [`a step needs exactly one of: ${VERBS.join(", ")}.`];
  if (WITH_VALUE.includes(verb) !== (step.value !== undefined))
    return [`${verb} ${step.value === undefined ? "needs a" : "takes no"} value.`];
  const known = names.map((name) => `{${name}}`);
  return (`${step[verb]} ${step.value}`.match(PLACEHOLDER) ?? [])
    .filter((placeholder) => !known.includes(placeholder))
    .map((placeholder) => `${placeholder} is not known here. Use one of: ${known.join(", ")}.`);
}

/** A list of steps whose selectors and values may hold `{name}` for each of these names. */
export function stepsSchema(names: readonly string[]): z.ZodArray<typeof stepSchema> {
  const checked = stepSchema.superRefine((step, context) => {
    for (const message of faultsIn(step, names)) context.addIssue({ code: "custom", message });
  });
  return z.array(checked).min(1);
}

/** A step that could not be played. It names the selector as the profile has it, and never a value. */
export class StepFailure extends Error {
  constructor(
    /** Such as `checkout[2]`. */
    readonly place: string,
    readonly selector: string,
    readonly reason: "invalid" | "not-found" | "failed",
    problem: string,
  ) {
    super(`The step "${selector}" (${place}) ${problem}`);
  }
}

export interface StepOptions {
  /** The list's key in the profile, such as `checkout`. */
  place: string;
  /** A function is called only once its step's element shows. */
  values: Record<string, string | (() => Promise<string>)>;
  /** How long each step may wait. */
  seconds: number;
  /** Asked while a step waits for its element. True ends the list, as when the browser has gone on by itself. */
  isOver?(): boolean | Promise<boolean>;
  /** Called when a step's element shows, before anything is done with it. */
  beforeStep?(element: Locator, step: Step, place: string): Promise<unknown>;
}

const firstLine = (cause: unknown): string => messageOf(cause).split("\n")[0] ?? "";
const verbOf = (step: Step): Verb => VERBS.find((verb) => step[verb] !== undefined) ?? "wait";

/** Asks until there is an answer. Undefined once time is up; lag of this process does not count. */
export async function until<Answer>(
  seconds: number,
  ask: () => Answer | Promise<Answer>,
): Promise<NonNullable<Exclude<Answer, false>> | undefined> {
  let isTimeUp = false;
  const cancel = setRunningTimeout(seconds * 1000, () => {
    isTimeUp = true;
  });
  try {
    for (let pause = PAUSE.first; ; pause *= PAUSE.growth) {
      // Noted first, so that the last look begins after the deadline however slow this machine is.
      const isLast = isTimeUp;
      const answer = await ask();
      if (answer) return answer as NonNullable<Exclude<Answer, false>>;
      if (isLast) return undefined;
      await sleep(Math.min(pause, PAUSE.longest));
    }
  } finally {
    cancel();
  }
}

/** A frame may go away while it is asked. */
export const isThere = async (matches: Locator): Promise<boolean> => (await matches.count().catch(() => 0)) > 0;

/** What matches and is visible now, in any frame. */
export async function findVisible(page: Page, selector: string): Promise<Locator | undefined> {
  for (const frame of page.frames()) {
    const matches = frame.locator(selector).filter({ visible: true });
    if (await isThere(matches)) return matches;
  }
  return undefined;
}

/** Why the browser cannot use this selector, if it cannot. */
export function faultInSelector(page: Page, selector: string): Promise<string | undefined> {
  const faultIn = (cause: unknown): string | undefined =>
    /selector|token/i.test(firstLine(cause)) ? firstLine(cause) : undefined;
  return page
    .locator(selector)
    .count()
    .then(() => undefined, faultIn);
}

async function fillIn(text: string, values: StepOptions["values"]): Promise<string> {
  const found = new Map<string, string>();
  for (const [placeholder, name = ""] of text.matchAll(PLACEHOLDER)) {
    const value = values[name] ?? placeholder;
    found.set(placeholder, typeof value === "string" ? value : await value());
  }
  return text.replace(PLACEHOLDER, (placeholder) => found.get(placeholder) ?? placeholder);
}

const ACTIONS: Record<Exclude<Verb, "goto">, (element: Locator, value: string, timeout: number) => Promise<unknown>> = {
  fill: (element, value, timeout) => element.fill(value, { timeout }),
  select: (element, value, timeout) => element.selectOption(value, { timeout }),
  press: (element, value, timeout) => element.press(value, { timeout, noWaitAfter: true }),
  check: (element, _, timeout) => element.check({ timeout }),
  // What follows a click may be slow on purpose. The next step waits for it.
  click: (element, _, timeout) => element.click({ timeout, noWaitAfter: true }),
  wait: async () => {},
};

/** The steps that can be the next to play: the optional ones, and the first that is not. */
function upToNeeded(steps: Step[]): Step[] {
  const last = steps.findIndex(({ optional, goto }) => !optional || goto);
  return steps.slice(0, last < 0 ? undefined : last + 1).filter(({ goto }) => !goto);
}

async function playStep(page: Page, step: Step, later: Step[], options: StepOptions): Promise<"over" | "on"> {
  const { place, values, seconds, isOver, beforeStep } = options;
  const verb = verbOf(step);
  const written = step[verb] ?? "";
  const failed = (cause: unknown): never => {
    throw new StepFailure(place, written, "failed", `could not ${verb}: ${firstLine(cause)}`);
  };
  const target = await fillIn(written, values);
  if (verb === "goto") {
    await page.goto(target, { timeout: seconds * 1000, waitUntil: "domcontentloaded" }).catch(failed);
    return "on";
  }
  const fault = await faultInSelector(page, target);
  if (fault) throw new StepFailure(place, written, "invalid", `has a selector that is not valid: ${fault}`);
  const following = await Promise.all(
    (step.optional ? upToNeeded(later) : []).map((each) => fillIn(each[verbOf(each)] ?? "", values)),
  );
  const found = await until(seconds, async () => {
    const isNextThere = (await Promise.all(following.map((each) => findVisible(page, each)))).some(Boolean);
    return (await findVisible(page, target)) ?? ((await isOver?.()) ? "over" : isNextThere && "on");
  });
  if (!found && !step.optional) throw new StepFailure(place, written, "not-found", `matched nothing in ${seconds} s.`);
  if (typeof found !== "object") return found === "over" ? found : "on";
  await beforeStep?.(found.first(), step, place);
  const value = await fillIn(step.value ?? "", values);
  await ACTIONS[verb](found.first(), value, seconds * 1000).catch(failed);
  return "on";
}

/** Plays the steps in order, each in whichever frame shows its element. False where `isOver` cut them short. */
export async function playSteps(page: Page, steps: Step[], options: StepOptions): Promise<boolean> {
  for (const [index, step] of steps.entries()) {
    const place = `${options.place}[${index}]`;
    if ((await playStep(page, step, steps.slice(index + 1), { ...options, place })) === "over") return false;
  }
  return true;
}
