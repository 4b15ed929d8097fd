import type { Browser } from "playwright-core";
import { messageOf, UserError } from "../../../../common/user-error.js";
import { ACTIONS, type AcsCase, type Action } from "../../../../scenarios/v1/issuer/acs-case.js";
import { faultInSelector } from "../../../browser/steps.js";
import type { HandOff } from "../send-pareq.js";
import { AcsPages } from "./acs-pages.js";
import type { Habits } from "./habits.js";
import { ReturnedEarly, Stuck, Trouble } from "./trouble.js";
import type { Visit } from "./visit.js";

/** Besides the profile's selectors and steps, these are proven once they have worked. */
const [RETURN, PASSWORD] = ["the way back", "the password"];

/** Plays the cardholder of each case in turn, and says what it means when the pages do not go as a case needs. */
export class Cardholder {
  readonly proven = new Set<string>();

  private constructor(
    readonly pages: AcsPages,
    readonly habits: Habits,
  ) {}

  static async enter(browser: Browser, habits: Habits): Promise<Cardholder> {
    const pages = await AcsPages.in(browser, habits.pageSeconds);
    for (const selector of [...Object.values(habits.selectors), ...Object.keys(habits.identity)]) {
      const fault = await faultInSelector(pages.page, selector);
      if (fault) throw new UserError(`The profile's selector "${selector}" is not valid: ${fault}`);
    }
    return new Cardholder(pages, habits);
  }

  /** Gives nothing where the browser is back at TermUrl after every action. */
  async play(visit: Visit, handOff: HandOff): Promise<Trouble | undefined> {
    const { acsCase, hands, actions } = visit;
    let current: Action | undefined;
    try {
      await this.pages.open(handOff, acsCase.pages);
      for (current of acsCase.cardholder) {
        await hands.awaitAnswer();
        await actions.perform(current);
      }
      return await this.awaitReturn(visit, current === "right-password");
    } catch (cause) {
      if (cause instanceof UserError) throw cause;
      if (cause instanceof ReturnedEarly && current) return earlyReturn(acsCase, current, visit.wasAsked);
      if (cause instanceof Stuck) return this.stuck(visit, cause);
      await visit.lastLook();
      return cause instanceof Trouble ? cause : new Trouble(`The browser failed: ${messageOf(cause).split("\n")[0]}`);
    }
  }

  private async awaitReturn({ hands }: Visit, gavePassword: boolean): Promise<undefined> {
    if (await hands.awaitReturn()) {
      this.proven.add(RETURN);
      if (gavePassword) this.proven.add(PASSWORD);
      return undefined;
    }
    // Only now: a page that checks the password in place shows its field all the while.
    if (gavePassword && (await hands.showsLastField()))
      throw new Stuck("The ACS asked again after the right password (cardholder.password).", PASSWORD);
    throw new Stuck(`The ACS did not send the browser back to TermUrl in ${this.habits.pageSeconds} s.`, RETURN);
  }

  private async stuck(visit: Visit, { message, place }: Stuck): Promise<Trouble | undefined> {
    const { pages, answers } = visit.acsCase;
    const where = await visit.lastLook();
    const { loadFailure } = this.pages;
    // These cases put the pages in a strange setting, so a failure in them need not be the profile's.
    const isUsual = !pages?.isFramed && !pages?.dropsCookies;
    if (loadFailure && pages?.isFramed && /BLOCKED_BY/.test(loadFailure))
      return new Trouble(
        `The ACS's page refuses to show in a frame: look at its X-Frame-Options and frame-ancestors (${loadFailure}).`,
      );
    if (loadFailure)
      return new Trouble(`The browser could not load ${loadFailure}.`, {
        isFatal: isUsual && !this.proven.has(RETURN),
      });
    const mayEndHere =
      answers[0] === "dead-end" ? place !== PASSWORD : answers.includes("dead-end") && visit.actions.hasPostedAgain;
    if (mayEndHere && (visit.wasAsked || this.proven.has(place) || (await this.pages.isDeadEnd()))) return undefined;
    if (mayEndHere)
      return new Trouble(`Either the ACS refused, or the profile does not fit it. ${message} ${where}`, {
        severity: "warning",
      });
    return new Trouble(`${message} ${where}`, {
      isFatal: isUsual && place !== RETURN && !this.proven.has(place),
      mayBeTheCard: !visit.wasAsked,
    });
  }
}

function earlyReturn(
  { cardholder, change, answers, mustAsk }: AcsCase,
  action: Action,
  wasAsked: boolean,
): Trouble | undefined {
  // A faulty PAReq may be answered at once, and an empty password may end the purchase.
  if ((change && !mustAsk) || answers[0] === "dead-end" || (wasAsked && cardholder[0] === "empty-password"))
    return undefined;
  // An ACS may let a cardholder through by risk alone, but not in a case that is about its pages.
  const isAboutThePages = mustAsk || cardholder.some((each) => each !== "right-password");
  return new Trouble(`The ACS sent the browser back before the step where the cardholder ${ACTIONS[action]}.`, {
    severity: isAboutThePages ? "error" : "warning",
    mayBeTheCard: true,
  });
}
