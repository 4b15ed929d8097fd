import type { Locator } from "playwright-core";
import { UserError } from "../../../../common/user-error.js";
import type { AcsCase } from "../../../../scenarios/v1/issuer/acs-case.js";
import { isThere, type Playing, playSteps, type Step, StepFailure, until } from "../../../browser/steps.js";
import type { AcsPages, Sending } from "./acs-pages.js";
import type { Habits } from "./habits.js";
import { ReturnedEarly, Stuck } from "./trouble.js";

/** A selector, with its place in the profile. */
export type Target = [key: string, selector: string];
export type Value = Playing["values"][string];

/** How long a page that neither asks again nor holds a PaRes is watched. A long wait could end the ACS's session. */
const UNDECIDED_SECONDS = 3;

export interface Stage {
  pages: AcsPages;
  habits: Habits;
  acsCase: AcsCase;
  /** The places in the profile that have worked at least once in this round. */
  proven: Set<string>;
  /** Called with a page that the cardholder is about to act on. */
  look(isAsking: boolean): Promise<unknown>;
}

/** Fills and clicks for the cardholder of one case. Each call throws `ReturnedEarly` or `Stuck` where it cannot. */
export class Hands {
  /** Clicked wherever they show. */
  readonly onTheWay: string[];
  /** Takes the page's own checks out of the way, as anyone can, so that the ACS's are what is tested. */
  isForcing = false;
  /** The field that was filled in last. */
  lastField: Locator | undefined;
  private sending: Sending | undefined;

  constructor(private readonly stage: Stage) {
    const { continue: onward } = stage.habits.selectors;
    this.onTheWay = onward ? [onward] : [];
  }

  target(name: keyof Habits["selectors"]): Target {
    return [`selectors.${name}`, this.stage.habits.selectors[name] ?? ""];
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
    if (this.stage.habits.selectors.submit) await this.click(this.target("submit"));
    else await this.lastField?.press("Enter", { noWaitAfter: true });
  }

  async click(target: Target): Promise<void> {
    const button = (await this.need(target)).first();
    await this.prepare(button, false);
    await button.click({ noWaitAfter: true });
  }

  async follow(name: keyof Habits["steps"], steps: Step[], values: Playing["values"]): Promise<void> {
    const { pages, habits, proven, look } = this.stage;
    const isDone = await playSteps(pages.page, steps, {
      place: `cardholder.steps.${name}`,
      values,
      seconds: habits.pageSeconds,
      isOver: () => this.goOn(),
      beforeStep: async (element, step, place) => {
        proven.add(place);
        await look(true);
        await this.prepare(element, step.fill !== undefined);
      },
    }).catch((cause) => {
      if (!(cause instanceof StepFailure)) throw cause;
      throw cause.reason === "invalid" ? new UserError(cause.message) : new Stuck(cause.message, cause.place);
    });
    if (!isDone) throw pages.hasReturned ? new ReturnedEarly() : new Stuck("The ACS's page went no further.", "page");
  }

  /** Waits until the ACS has dealt with what was typed, so that the next action does not land on the same page. True if the browser is back. */
  async awaitAnswer(): Promise<boolean> {
    if (this.sending) await this.stage.pages.awaitAnswer(this.sending);
    this.sending = undefined;
    return this.stage.pages.hasReturned;
  }

  /** False where time ran out, or the page went no further. */
  async awaitReturn(): Promise<boolean> {
    await until(this.stage.habits.pageSeconds, () => this.goOn());
    return this.stage.pages.hasReturned;
  }

  /** After a refused try, follows the ACS back to TermUrl unless it asks again. True if the browser is back. */
  async followIfEnded(): Promise<boolean> {
    const { pages, habits } = this.stage;
    const isDecided = async (): Promise<boolean> => (await this.showsLastField()) || this.goOn();
    if (!(await until(UNDECIDED_SECONDS, isDecided)) && (await pages.isMovingOn()))
      await until(habits.pageSeconds, isDecided);
    return pages.hasReturned;
  }

  async showsLastField(): Promise<boolean> {
    return this.lastField !== undefined && isThere(this.lastField);
  }

  /** One turn of any wait. True once there is nothing left to wait for. */
  private async goOn(): Promise<boolean> {
    const { pages, acsCase, look } = this.stage;
    if (pages.isOver || (acsCase.answers.includes("dead-end") && (await pages.isDeadEnd()))) return true;
    await pages.clickThrough(this.onTheWay, async () => {
      await look(false);
      if (acsCase.pages?.dropsCookies) await pages.page.context().clearCookies();
    });
    return false;
  }

  private async need([key, selector]: Target): Promise<Locator> {
    const { pages, habits, proven, look } = this.stage;
    const found = await until(habits.pageSeconds, async () => (await pages.find(selector)) || this.goOn());
    if (typeof found !== "object") {
      if (pages.hasReturned) throw new ReturnedEarly();
      throw new Stuck(
        `The selector "${selector}" (cardholder.${key}) matched nothing in ${habits.pageSeconds} s.`,
        selector,
      );
    }
    proven.add(selector);
    if (key !== "selectors.submit") await look(true);
    return found;
  }

  private async prepare(element: Locator, isField: boolean): Promise<void> {
    const { pages, acsCase } = this.stage;
    if (acsCase.pages?.dropsCookies) await pages.page.context().clearCookies();
    if (isField) [this.lastField, this.sending] = [element, await pages.watch(element)];
    if (!this.isForcing) return;
    await element.evaluate((control: HTMLInputElement) => {
      control.disabled = false;
      if (control.form) control.form.noValidate = true;
    });
  }
}
