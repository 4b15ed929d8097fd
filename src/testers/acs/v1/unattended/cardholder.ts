import type { Browser } from "playwright-core";
import { messageOf, UserError } from "../../../../common/user-error.js";
import { ACTIONS, type AcsCase, type Action } from "../../../../scenarios/v1/issuer/acs-case.js";
import { faultInSelector } from "../../../browser/steps.js";
import type { HandOff } from "../send-pareq.js";
import { AcsPages } from "./acs-pages.js";
import { CardholderError, PageTimeout, ReturnedEarly } from "./cardholder-errors.js";
import type { CardholderProfile } from "./cardholder-profile.js";
import type { Challenge } from "./challenge.js";

/** Besides the profile's selectors and steps, these are proven once they have worked. */
const [RETURN, PASSWORD] = ["the way back", "the password"];

/** Plays the cardholder of each case in turn, and says what it means when the pages do not go as a case needs. */
export class Cardholder {
  readonly proven = new Set<string>();

  private constructor(
    readonly pages: AcsPages,
    readonly cardholderProfile: CardholderProfile,
  ) {}

  static async start(browser: Browser, cardholderProfile: CardholderProfile): Promise<Cardholder> {
    const pages = await AcsPages.in(browser, cardholderProfile.pageSeconds);
    for (const selector of [
      ...Object.values(cardholderProfile.selectors),
      ...Object.keys(cardholderProfile.identity),
    ]) {
      const fault = await faultInSelector(pages.page, selector);
      if (fault) throw new UserError(`The profile's selector "${selector}" is not valid: ${fault}`);
    }
    return new Cardholder(pages, cardholderProfile);
  }

  /** Gives nothing where the browser is back at TermUrl after every action. */
  async play(challenge: Challenge, handOff: HandOff): Promise<CardholderError | undefined> {
    const { acsCase, driver, actions } = challenge;
    let current: Action | undefined;
    try {
      await this.pages.open(handOff, acsCase.pages);
      for (current of acsCase.cardholder) {
        await driver.awaitAnswer();
        await actions.perform(current);
      }
      return await this.awaitReturn(challenge, current === "right-password");
    } catch (cause) {
      if (cause instanceof UserError) throw cause;
      if (cause instanceof ReturnedEarly && current) return earlyReturn(acsCase, current, challenge.wasAsked);
      if (cause instanceof PageTimeout) return this.stuck(challenge, cause);
      await challenge.describeLastPage();
      return cause instanceof CardholderError
        ? cause
        : new CardholderError(`The browser failed: ${messageOf(cause).split("\n")[0]}`);
    }
  }

  private async awaitReturn({ driver }: Challenge, gavePassword: boolean): Promise<undefined> {
    if (await driver.awaitReturn()) {
      this.proven.add(RETURN);
      if (gavePassword) this.proven.add(PASSWORD);
      return undefined;
    }
    // Only now: a page that checks the password in place shows its field all the while.
    if (gavePassword && (await driver.showsLastField()))
      throw new PageTimeout("The ACS asked again after the right password (cardholder.password).", PASSWORD);
    throw new PageTimeout(
      `The ACS did not send the browser back to TermUrl in ${this.cardholderProfile.pageSeconds} s.`,
      RETURN,
    );
  }

  private async stuck(challenge: Challenge, { message, place }: PageTimeout): Promise<CardholderError | undefined> {
    const { pages, answers } = challenge.acsCase;
    const where = await challenge.describeLastPage();
    const { loadFailure } = this.pages;
    // These cases put the pages in a strange setting, so a failure in them need not be the profile's.
    const isUsual = !pages?.isFramed && !pages?.dropsCookies;
    if (loadFailure && pages?.isFramed && /BLOCKED_BY/.test(loadFailure))
      return new CardholderError(
        `The ACS's page refuses to show in a frame: look at its X-Frame-Options and frame-ancestors (${loadFailure}).`,
      );
    if (loadFailure)
      return new CardholderError(`The browser could not load ${loadFailure}.`, {
        isFatal: isUsual && !this.proven.has(RETURN),
      });
    const mayEndHere =
      answers[0] === "dead-end" ? place !== PASSWORD : answers.includes("dead-end") && challenge.actions.hasPostedAgain;
    if (mayEndHere && (challenge.wasAsked || this.proven.has(place) || (await this.pages.isDeadEnd())))
      return undefined;
    if (mayEndHere)
      return new CardholderError(`Either the ACS refused, or the profile does not fit it. ${message} ${where}`, {
        severity: "warning",
      });
    return new CardholderError(`${message} ${where}`, {
      isFatal: isUsual && place !== RETURN && !this.proven.has(place),
      mayBeTheCard: !challenge.wasAsked,
    });
  }
}

function earlyReturn(
  { cardholder, change, answers, mustAsk }: AcsCase,
  action: Action,
  wasAsked: boolean,
): CardholderError | undefined {
  // A faulty PAReq may be answered at once, and an empty password may end the purchase.
  if ((change && !mustAsk) || answers[0] === "dead-end" || (wasAsked && cardholder[0] === "empty-password"))
    return undefined;
  // An ACS may let a cardholder through by risk alone, but not in a case that is about its pages.
  const isAboutThePages = mustAsk || cardholder.some((each) => each !== "right-password");
  return new CardholderError(`The ACS sent the browser back before the step where the cardholder ${ACTIONS[action]}.`, {
    severity: isAboutThePages ? "error" : "warning",
    mayBeTheCard: true,
  });
}
