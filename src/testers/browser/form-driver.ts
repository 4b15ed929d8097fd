import type { Locator } from "playwright-core";
import { UserError } from "../../common/user-error.js";
import type { AcsPages, PendingField } from "./acs-pages.js";
import { PageTimeout, ReturnedEarly } from "./cardholder-errors.js";
import type { CardholderProfile } from "./cardholder-profile.js";
import type { ChallengeScript } from "./challenge-script.js";
import { isThere, playSteps, type Step, StepFailure, type StepOptions, until } from "./steps.js";

/** A selector, with its place in the profile. */
export type Target = [key: string, selector: string];
export type Value = StepOptions["values"][string];

/** How long a page that neither asks again nor holds a result is watched. A long wait could end the ACS's session. */
const UNDECIDED_SECONDS = 3;

export interface DriverSetup {
  pages: AcsPages;
  profile: CardholderProfile;
  script: ChallengeScript;
  /** The places in the profile that have worked at least once in this round. */
  proven: Set<string>;
  /** Called with a page that the cardholder is about to act on. */
  snapshot(isAsking: boolean): Promise<unknown>;
}

/** Fills and clicks for the cardholder of one case. Each call throws `ReturnedEarly` or `PageTimeout` where it cannot. */
export class FormDriver {
  /** Selectors of buttons that are clicked whenever they show. */
  readonly clickThrough: string[];
  /** Switches off the form's validation in the page, so that the ACS's own validation is tested. */
  skipsValidation = false;
  /** The field that was filled in last. */
  lastField: Locator | undefined;
  private sending: PendingField | undefined;

  constructor(private readonly setup: DriverSetup) {
    const { continue: onward } = setup.profile.selectors;
    this.clickThrough = onward ? [onward] : [];
  }

  target(name: keyof CardholderProfile["selectors"]): Target {
    return [`selectors.${name}`, this.setup.profile.selectors[name] ?? ""];
  }

  async fill(fields: [Target, Value][]): Promise<void> {
    for (const [target, value] of fields) {
      const matches = await this.need(target);
      const text = typeof value === "string" ? value : await value();
      for (const field of await matches.all()) {
        await this.prepare(field, true);
        await field.fill(text);
      }
    }
    if (this.setup.profile.selectors.submit) await this.click(this.target("submit"));
    else await this.lastField?.press("Enter", { noWaitAfter: true });
  }

  async click(target: Target): Promise<void> {
    const button = (await this.need(target)).first();
    await this.prepare(button, false);
    await button.click({ noWaitAfter: true });
  }

  async follow(name: keyof CardholderProfile["steps"], steps: Step[], values: StepOptions["values"]): Promise<void> {
    const { pages, profile, proven, snapshot } = this.setup;
    const isDone = await playSteps(pages.page, steps, {
      place: `cardholder.steps.${name}`,
      values,
      seconds: profile.pageSeconds,
      isOver: () => this.poll(),
      beforeStep: async (element, step, place) => {
        proven.add(place);
        await snapshot(true);
        await this.prepare(element, step.fill !== undefined);
      },
    }).catch((cause) => {
      if (!(cause instanceof StepFailure)) throw cause;
      throw cause.reason === "invalid" ? new UserError(cause.message) : new PageTimeout(cause.message, cause.place);
    });
    if (!isDone)
      throw pages.hasReturned ? new ReturnedEarly() : new PageTimeout("The ACS's page went no further.", "page");
  }

  /** Waits until the ACS has dealt with what was typed, so that the next action does not land on the same page. True if the browser is back. */
  async awaitAnswer(): Promise<boolean> {
    if (this.sending) await this.setup.pages.awaitAnswer(this.sending);
    this.sending = undefined;
    return this.setup.pages.hasReturned;
  }

  /** False where time ran out, or the page went no further. */
  async awaitReturn(): Promise<boolean> {
    await until(this.setup.profile.pageSeconds, () => this.poll());
    return this.setup.pages.hasReturned;
  }

  /** After a refused try, follows the ACS back to the merchant unless it asks again. True if the browser is back. */
  async followIfEnded(): Promise<boolean> {
    const { pages, profile } = this.setup;
    const isDecided = async (): Promise<boolean> => (await this.showsLastField()) || this.poll();
    if (!(await until(UNDECIDED_SECONDS, isDecided)) && (await pages.isMovingOn()))
      await until(profile.pageSeconds, isDecided);
    return pages.hasReturned;
  }

  async showsLastField(): Promise<boolean> {
    return this.lastField !== undefined && isThere(this.lastField);
  }

  /** One step of any wait: clicks through pages that only need a click. True if the challenge has ended. */
  private async poll(): Promise<boolean> {
    const { pages, script, snapshot } = this.setup;
    if (pages.isOver || (script.deadEnd && (await pages.isDeadEnd()))) return true;
    await pages.clickThrough(this.clickThrough, async () => {
      await snapshot(false);
      if (script.dropsCookies) await pages.page.context().clearCookies();
    });
    return false;
  }

  private async need([key, selector]: Target): Promise<Locator> {
    const { pages, profile, proven, snapshot } = this.setup;
    const found = await until(profile.pageSeconds, async () => (await pages.find(selector)) || this.poll());
    if (typeof found !== "object") {
      if (pages.hasReturned) throw new ReturnedEarly();
      throw new PageTimeout(
        `The selector "${selector}" (cardholder.${key}) matched nothing in ${profile.pageSeconds} s.`,
        selector,
      );
    }
    proven.add(selector);
    if (key !== "selectors.submit") await snapshot(true);
    return found;
  }

  private async prepare(element: Locator, isField: boolean): Promise<void> {
    const { pages, script } = this.setup;
    if (script.dropsCookies) await pages.page.context().clearCookies();
    if (isField) [this.lastField, this.sending] = [element, await pages.watch(element)];
    if (!this.skipsValidation) return;
    await element.evaluate((control: HTMLInputElement) => {
      control.disabled = false;
      if (control.form) control.form.noValidate = true;
    });
  }
}
